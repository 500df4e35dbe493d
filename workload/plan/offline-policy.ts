import type { WorkstationDefinition } from '../definitions/workload-schema.ts';
import { parseDuration } from '../duration.ts';
import { giveUpOn } from './attempt-reports.ts';
import { candidatesFor, dispatch, leastBusy, type AgentsFor } from './dispatch.ts';
import type { PlanEvent } from './events.ts';
import type { Plan } from './plan.ts';
import type { Job } from './records.ts';

const DEFAULT_DELAY = '5m';

export function offlineDelayMs({ offlineAfter = DEFAULT_DELAY }: WorkstationDefinition): number {
  return parseDuration(offlineAfter);
}

/** What becomes of a job whose agent has been offline for as long as the policy allows. */
export function applyOfflinePolicy(
  plan: Plan,
  job: Job,
  policy: WorkstationDefinition,
  agentsFor: AgentsFor,
  now: number,
): PlanEvent[] {
  // A fault-tolerant agent is meant to work while it is offline.
  if (!plan.decides(job)) return [];
  const cause = `Agent ${job.attempt?.agent ?? ''} was offline for ${policy.offlineAfter ?? DEFAULT_DELAY}`;
  if (policy.whenOffline === 'error') return giveUpOn(job, cause, now);
  if (policy.whenOffline !== 'rerun' || job.definition.restartable !== true) return [];
  // It is handed over at once, even to a busy agent. In a queue it could wait for the very agent that may have finished it.
  const other = leastBusy(plan, candidatesFor(agentsFor, job, plan.occurrence(job.occurrenceId)), false, -Infinity);
  return other ? [...giveUpOn(job, `${cause}; run again on ${other.name}`, now), dispatch(job, other, now)] : [];
}
