import type { OccurrenceId } from '../ids.ts';
import type { Plan, StatusCounts } from './plan.ts';
import type { Job, PlanEvent } from './records.ts';
import {
  freesSuccessors,
  isFailure,
  isFinal,
  isWaiting,
  JOB_STATUSES,
  type JobStatus,
  type OccurrenceStatus,
} from './status.ts';

/** Applies the events of one decision, then whatever follows from them. Returns all of it, in order. */
export function advance(plan: Plan, decided: readonly PlanEvent[]): PlanEvent[] {
  const events: PlanEvent[] = [];
  const apply = (event: PlanEvent | undefined): void => {
    if (event === undefined) return;
    plan.apply(event);
    events.push(event);
  };
  const flipped = decided.flatMap((event) =>
    'job' in event && freesSuccessors(plan.job(event.job.id).status) !== freesSuccessors(event.job.status)
      ? [event.job.id]
      : [],
  );
  decided.forEach(apply);
  for (const id of flipped) {
    for (const successor of plan.successors(id)) apply(reconsider(plan, successor));
  }
  const occurrences = new Set(decided.map((event) => ('job' in event ? event.job.occurrenceId : event.occurrence.id)));
  for (const id of occurrences) apply(settle(plan, id));
  return events;
}

/** The status of a job that has not been handed to an agent. */
export function waitingStatus(plan: Plan, job: Job): 'HOLD' | 'READY' {
  return job.held || plan.unmetDependencies(job.id) > 0 ? 'HOLD' : 'READY';
}

/** Whether every job has ended, so that only a rerun can change the occurrence. */
export function hasEnded(status: OccurrenceStatus): boolean {
  return status === 'SUCC' || status === 'ABEND' || status === 'CANCL';
}

function reconsider(plan: Plan, job: Job): PlanEvent | undefined {
  const status = waitingStatus(plan, job);
  if (!isWaiting(job.status) || status === job.status) return undefined;
  return { type: status === 'READY' ? 'job.ready' : 'job.waiting', job: { ...job, status } };
}

function settle(plan: Plan, id: OccurrenceId): PlanEvent | undefined {
  const occurrence = plan.occurrence(id);
  const status = occurrenceStatus(plan.counts(id));
  if (status === occurrence.status) return undefined;
  return {
    type: status === 'EXEC' ? 'occurrence.resumed' : 'occurrence.settled',
    occurrence: { ...occurrence, status },
  };
}

function occurrenceStatus(counts: Readonly<StatusCounts>): OccurrenceStatus {
  const any = (test: (status: JobStatus) => boolean): boolean =>
    JOB_STATUSES.some((status) => Boolean(counts[status]) && test(status));
  if (any((status) => !isFinal(status) && status !== 'HOLD')) return 'EXEC';
  if (counts.HOLD) return any(isFailure) ? 'STUCK' : 'HOLD';
  if (any(isFailure)) return 'ABEND';
  return counts.CANCL ? 'CANCL' : 'SUCC';
}
