import { JOB_COMMANDS } from '../../workload/plan/job-commands.ts';
import { isWaiting } from '../../workload/plan/status.ts';
import type { Turn } from '../engine/turn.ts';

/**
 * Makes a store that has gone back in time safe to run. Any job that it shows as due and waiting may have run since, so
 * all are held. Any command in it may have been obeyed, so each agent is asked about its open attempts instead.
 * Returns the number of jobs held.
 */
export function holdAfterRollback(turn: Turn, cause: string): number {
  const { plan } = turn.state;
  const holds = plan
    .occurrences()
    .flatMap(({ id, scheduledAt, status }) => (status === 'PLAN' && scheduledAt > turn.now ? [] : plan.jobsOf(id)))
    .flatMap((job) => (isWaiting(job.status) && plan.decides(job) ? JOB_COMMANDS.hold(job) : []));
  turn.note({ type: 'store.restored', message: `${cause}; holding ${holds.length} jobs that may have run since` });
  turn.decide(holds, 'restore');
  for (const agent of turn.state.agents()) turn.saveAgent({ ...agent, in_doubt: 1 });
  return holds.length;
}
