import { waitOut } from '../../client/wait-out.ts';
import { remark } from '../terminal/print.ts';

// Several calls may be waiting at once, and one remark is enough for all.
const waitingCalls = new Set<symbol>();

/** Waits out the controller's absence, and says so. */
export function patiently<Answer>(call: () => Promise<Answer>, say = remark): Promise<Answer> {
  const self = Symbol();
  return waitOut(call, ({ message }) => {
    if (waitingCalls.add(self).size === 1) say(`outrider: ${message} Waiting for it to come back.`);
  }).finally(() => waitingCalls.delete(self));
}
