import type { DependencyTest } from '../dependency-test.ts';
import { holds } from '../success-condition.ts';
import type { Job, Occurrence, Suppression } from './records.ts';
import { hasEnded, isFinal } from './status.ts';

/** unmet: a condition has turned out false. barred: the predecessor missed its time, which stops all that follows. */
export type Verdict = 'met' | 'pending' | 'unmet' | 'barred';

/** Whether a job has its last word: it has ended, and neither recovery nor a repeat is under way. */
export function isSettled({ status, marks: { step } }: Job): boolean {
  return isFinal(status) && (step === undefined || step === 'exhausted');
}

export function verdictOnJob(job: Job, test?: DependencyTest): Verdict {
  const { status, marks, attempt } = job;
  if (asksFor(test, 'EXEC') && typeof attempt?.startedAt === 'number') return 'met';
  if (!isSettled(job)) return 'pending';
  if (test === undefined && marks.accepted) return 'met';
  // A job that was passed over or confirmed has succeeded without a return code.
  const returnCode = attempt?.returnCode ?? (status === 'SUCC' ? 0 : undefined);
  return verdictOnEnd(status, marks.suppressed, test, returnCode);
}

export function verdictOnOccurrence({ status, gate }: Occurrence, test?: DependencyTest): Verdict {
  if (asksFor(test, 'EXEC') && ['EXEC', 'STUCK', 'SUCC', 'ABEND'].includes(status)) return 'met';
  if (asksFor(test, 'ABEND') && status === 'STUCK') return 'met';
  return hasEnded(status) ? verdictOnEnd(status, gate.suppressed, test) : 'pending';
}

function verdictOnEnd(status: string, suppressed?: Suppression, test?: DependencyTest, returnCode?: number): Verdict {
  if (asksFor(test, status)) return 'met';
  if (status === 'SUPPR' && suppressed !== 'condition') return 'barred';
  // Cancelling a job frees its successors, as in IBM Workload Scheduler.
  if (test === undefined) return status === 'SUCC' || status === 'CANCL' || status === 'SUPPR' ? 'met' : 'pending';
  // Neither has a result to test, and a branch must not be chosen by a guess.
  if (status === 'LOST' || status === 'CANCL') return 'pending';
  return test.kind === 'return-code' && returnCode !== undefined && holds(test.condition, returnCode) ? 'met' : 'unmet';
}

function asksFor(test: DependencyTest | undefined, status: string): boolean {
  return test?.kind === 'status' && test.statuses.includes(status);
}
