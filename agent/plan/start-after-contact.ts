import type { LinkKeeper } from '../../controller-link/link/link-keeper.ts';
import type { CancelTimer, Clock } from '../../host/clock.ts';
import type { LocalPlan } from './local-plan.ts';

// The longest that a controller which neither answers nor refuses may delay the plan.
const PATIENCE_MS = 3000;
// Commands that were queued follow the handshake at once.
const BACKLOG_MS = 200;

/** After a stop, a run that is overdue may have been cancelled meanwhile, so jobs start only once the link has been tried. */
export function startAfterContact(local: LocalPlan, link: LinkKeeper, clock: Clock): CancelTimer {
  const start = (): void => local.startJobs();
  const timers = [clock.after(PATIENCE_MS, start)];
  link.once('linked', () => timers.push(clock.after(BACKLOG_MS, start)));
  link.once('unlinked', start);
  return () => timers.forEach((cancel) => cancel());
}
