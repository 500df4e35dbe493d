import { pause } from '../../host/clock.ts';
import { Problem } from '../../workload/problem.ts';
import { remark } from '../terminal/print.ts';

const RETRY_MS = 500;

// Several calls may be waiting at once, and one remark is enough for all.
let waitingCalls = 0;

/** Repeats a call for as long as the controller is away: the work that it asks about goes on meanwhile. */
export async function patiently<Answer>(call: () => Promise<Answer>, say = remark): Promise<Answer> {
  let failures = 0;
  try {
    for (;;) {
      try {
        return await call();
      } catch (error) {
        if (!(error instanceof Problem) || error.code !== 'unavailable') throw error;
        if (++failures === 2 && ++waitingCalls === 1) say(`outrider: ${error.message} Waiting for it to come back.`);
        await pause(RETRY_MS);
      }
    }
  } finally {
    if (failures >= 2) waitingCalls -= 1;
  }
}
