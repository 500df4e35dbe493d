import type { OccurrenceId } from '../ids.ts';
import { Problem } from '../problem.ts';
import { waitingStatus } from './advance.ts';
import { giveUpOn } from './attempt-reports.ts';
import type { Plan } from './plan.ts';
import type { Job, PlanEvent } from './records.ts';
import { isFinal, isOnAgent, isWaiting } from './status.ts';

/** What an operator can do to one job. Each returns what happened, or throws a Problem that says why not. */
export const JOB_COMMANDS = { kill, abandon, cancel, hold, release, rerun };
export type JobCommand = keyof typeof JOB_COMMANDS;

export const OCCURRENCE_COMMANDS = { cancel: cancelOccurrence, release: releaseOccurrence };
export type OccurrenceCommand = keyof typeof OCCURRENCE_COMMANDS;

/** Cancels every job of an occurrence that has not been handed to an agent, so that none frees another. */
export function cancelOccurrence(plan: Plan, id: OccurrenceId): PlanEvent[] {
  return plan.jobsOf(id).flatMap((job) => (isWaiting(job.status) ? cancel(plan, job) : []));
}

function releaseOccurrence(plan: Plan, id: OccurrenceId): PlanEvent[] {
  return plan.jobsOf(id).flatMap((job) => (job.held ? release(plan, job) : []));
}

function kill(_plan: Plan, job: Job): PlanEvent[] {
  if (isWaiting(job.status))
    refuse(
      job,
      'has not started',
      `"outrider hold" keeps it from starting; "outrider cancel" drops it and frees its successors.`,
    );
  if (isFinal(job.status)) refuse(job, 'has already ended', 'There is nothing to kill.');
  return [{ type: 'job.kill-requested', job }];
}

/** For a job whose agent may never return. If it does, the kill reaches it and the true result replaces LOST. */
function abandon(plan: Plan, job: Job, now: number): PlanEvent[] {
  return [...kill(plan, job), ...giveUpOn(job, 'Abandoned by an operator', now)];
}

function cancel(_plan: Plan, job: Job): PlanEvent[] {
  requireWaiting(job);
  return [{ type: 'job.cancelled', job: { ...job, status: 'CANCL', held: false } }];
}

function hold(_plan: Plan, job: Job): PlanEvent[] {
  requireWaiting(job);
  return job.held ? [] : [{ type: 'job.held', job: { ...job, status: 'HOLD', held: true } }];
}

function release(plan: Plan, job: Job): PlanEvent[] {
  if (!job.held) refuse(job, 'has no hold to release', `To see what it waits for: outrider jobs ${job.id}`);
  const released = { ...job, held: false };
  return [{ type: 'job.released', job: { ...released, status: waitingStatus(plan, released) } }];
}

function rerun(plan: Plan, job: Job): PlanEvent[] {
  if (isWaiting(job.status)) refuse(job, 'has not run yet', 'Rerun the job that it waits for, if that has failed.');
  if (isOnAgent(job.status))
    refuse(job, 'has not ended', 'Wait, or kill it. If its agent is gone for good, abandon it.');
  return [{ type: 'job.reset', job: { ...job, status: waitingStatus(plan, job), attempt: null } }];
}

function requireWaiting(job: Job): void {
  if (isOnAgent(job.status)) refuse(job, 'is already on its agent', `To stop it: outrider kill ${job.id}`);
  if (isFinal(job.status)) refuse(job, 'has already ended', `To run it again: outrider rerun ${job.id}`);
}

function refuse(job: Job, cause: string, remedy: string): never {
  throw new Problem('conflict', `Job ${job.definition.name} (${job.id}) ${cause}: it is ${job.status}.`, remedy);
}
