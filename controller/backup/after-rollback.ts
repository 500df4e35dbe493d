import { JOB_COMMANDS } from '../../workload/plan/operator-commands.ts';
import { isWaiting } from '../../workload/plan/status.ts';
import type { Turn } from '../engine/turn.ts';

/**
 * Makes a store that has gone back in time safe to run. Any job that it shows as waiting may have run since, so all are
 * held. Any command in it may have been obeyed, so each agent is asked about its open attempts instead.
 * Returns the number of jobs held.
 */
export function holdAfterRollback(turn: Turn, cause: string): number {
  const { plan } = turn.state;
  const holds = plan
    .occurrences()
    .flatMap(({ id }) => plan.jobsOf(id))
    .flatMap((job) => (isWaiting(job.status) ? JOB_COMMANDS.hold(plan, job) : []));
  turn.note({ type: 'store.restored', message: `${cause}; holding ${holds.length} jobs that may have run since` });
  turn.decide(holds, 'restore');
  for (const agent of turn.state.agents()) turn.saveAgent({ ...agent, in_doubt: 1 });
  return holds.length;
}
