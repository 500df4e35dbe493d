export const JOB_STATUSES = [
  'HOLD',
  'READY',
  'INTRO',
  'WAIT',
  'EXEC',
  'SUCC',
  'ABEND',
  'FAIL',
  'CANCL',
  'SUPPR',
  'LOST',
] as const;
export type JobStatus = (typeof JOB_STATUSES)[number];

/** How an attempt can end. */
export const RESULT_STATUSES = ['SUCC', 'ABEND', 'FAIL', 'LOST'] as const;

export const END_REASONS = ['exit', 'signal', 'killed', 'timeout', 'denied', 'start-failed', 'lost'] as const;
export type EndReason = (typeof END_REASONS)[number];

/** PLAN: not yet due. WAIT: nothing runs, but something will. HOLD, STUCK: it needs an operator, STUCK after a failure. */
export const OCCURRENCE_STATUSES = [
  'PLAN',
  'WAIT',
  'EXEC',
  'HOLD',
  'STUCK',
  'SUCC',
  'ABEND',
  'CANCL',
  'SUPPR',
] as const;
export type OccurrenceStatus = (typeof OCCURRENCE_STATUSES)[number];

export function isWaiting(status: JobStatus): boolean {
  return status === 'HOLD' || status === 'READY';
}

/** Handed to an agent, which has not reported the end. */
export function isOnAgent(status: JobStatus): boolean {
  return status === 'INTRO' || status === 'WAIT' || status === 'EXEC';
}

export function isFinal(status: JobStatus): boolean {
  return !isWaiting(status) && !isOnAgent(status);
}

export function isFailure(status: JobStatus): boolean {
  return status === 'ABEND' || status === 'FAIL' || status === 'LOST';
}

/** Whether an occurrence goes on without an operator. */
export function isActive(status: OccurrenceStatus): boolean {
  return status === 'EXEC' || status === 'WAIT' || status === 'PLAN';
}

/** Whether every job has ended, so that only a rerun can change the occurrence. */
export function hasEnded(status: OccurrenceStatus): boolean {
  return !isActive(status) && status !== 'HOLD' && status !== 'STUCK';
}
