import { awaitsOperator } from './controls.ts';
import type { Job, Occurrence } from './records.ts';
import { isFailure, isOnAgent, type OccurrenceStatus } from './status.ts';
import type { Standing } from './tally.ts';

/** What a job means for its occurrence. `live` goes on by itself in time; `idle` and `asking` do not. */
export type Part = 'busy' | 'live' | 'idle' | 'asking' | 'failed' | 'barred' | 'cancelled' | 'skipped' | 'good';
export type Parts = Record<Part, number>;

export function noParts(): Parts {
  return { busy: 0, live: 0, idle: 0, asking: 0, failed: 0, barred: 0, cancelled: 0, skipped: 0, good: 0 };
}

/** It goes by the dependencies and not by the status alone, which lags for a job that is decided elsewhere. */
export function partOf(job: Job, standing: Standing): Part {
  const { status, marks } = job;
  if (status === 'READY' || isOnAgent(status)) return 'busy';
  if (status === 'HOLD') return awaitsOperator(job) || (standing === 'pending' && !marks.released) ? 'idle' : 'live';
  if (marks.step === 'recovery-job' || marks.step === 'rerun' || marks.step === 'repeat') return 'live';
  if (marks.step !== undefined) return isFailure(status) ? 'asking' : 'idle';
  // A recovery job counts through the job that it serves.
  if (job.terms.recovers !== undefined) return 'skipped';
  if (isFailure(status)) return marks.accepted ? 'good' : 'failed';
  if (status === 'SUPPR') return marks.suppressed === 'condition' ? 'skipped' : 'barred';
  return status === 'CANCL' ? 'cancelled' : 'good';
}

export function unfinished({ busy, live, idle, asking }: Readonly<Parts>): number {
  return busy + live + idle + asking;
}

export function occurrenceStatus({ gate, stream }: Occurrence, parts: Readonly<Parts>): OccurrenceStatus {
  if (gate.phase === 'planned') return 'PLAN';
  if (parts.busy > 0) return 'EXEC';
  const isEmpty = Object.values(parts).every((count) => count === 0);
  if (parts.live > 0 || (isEmpty && gate.phase === 'due')) {
    const asks = gate.phase === 'due' && stream.prompt !== undefined && gate.reply !== 'yes';
    return asks || stream.priority === 0 ? 'HOLD' : 'WAIT';
  }
  if (parts.idle + parts.asking > 0) return parts.failed + parts.asking > 0 ? 'STUCK' : 'HOLD';
  if (parts.failed > 0) return 'ABEND';
  if (parts.barred > 0 || (gate.suppressed !== undefined && parts.good === 0)) return 'SUPPR';
  return parts.cancelled > 0 ? 'CANCL' : 'SUCC';
}
