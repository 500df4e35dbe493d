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

/** In every status but EXEC, nothing more can run without an operator. STUCK: a failure holds other jobs. */
export const OCCURRENCE_STATUSES = ['EXEC', 'HOLD', 'STUCK', 'SUCC', 'ABEND', 'CANCL'] as const;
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

/** Cancelling a job frees its successors, as in IBM Workload Scheduler. */
export function freesSuccessors(status: JobStatus): boolean {
  return status === 'SUCC' || status === 'CANCL';
}
