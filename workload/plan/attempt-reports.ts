import { Type, type Static } from '@sinclair/typebox';
import { attemptId, instant, int32, nullable, oneOf, text } from '../definitions/field-schemas.ts';
import type { AttemptId } from '../ids.ts';
import type { JobEvent } from './events.ts';
import type { Plan } from './plan.ts';
import {
  Consumption,
  handedFiles,
  Inquiry,
  marked,
  MAX_MESSAGE_LENGTH,
  properties,
  type Attempt,
  type Job,
} from './records.ts';
import { concluded } from './recovery.ts';
import { END_REASONS, isOnAgent, RESULT_STATUSES } from './status.ts';

const Started = Type.Object({ type: Type.Literal('started'), attempt: attemptId, at: instant, pid: nullable(int32) });

const Ended = Type.Object({
  type: Type.Literal('ended'),
  attempt: attemptId,
  at: instant,
  status: oneOf(RESULT_STATUSES),
  returnCode: nullable(int32),
  signal: nullable(text(32)),
  reason: oneOf(END_REASONS),
  message: nullable(text(MAX_MESSAGE_LENGTH)),
  /** Repeats the `started` report; null if the job never ran. */
  startedAt: nullable(instant),
  pid: nullable(int32),
  logBytes: Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER }),
  files: handedFiles,
  usage: Type.Optional(Consumption),
  properties,
});

const Progress = Type.Object({
  /** Where it waits before it starts. */
  queued: Type.Optional(text(MAX_MESSAGE_LENGTH)),
  /** Null when it no longer asks. */
  inquiry: Type.Optional(nullable(Inquiry)),
});
export type Progress = Static<typeof Progress>;
const Progressed = Type.Object({ type: Type.Literal('progress'), attempt: attemptId, ...Progress.properties });

const Unknown = Type.Object({ type: Type.Literal('unknown'), attempt: attemptId, message: text(MAX_MESSAGE_LENGTH) });

/** What an agent says about an attempt. */
export const Report = Type.Union([Started, Progressed, Ended, Unknown]);
export type Report = Static<typeof Report>;
export type EndReport = Static<typeof Ended>;

/** The attempt after a report; undefined if the report is a repeat and changes nothing. */
export function attemptAfter(attempt: Attempt, report: Report, now: number): Attempt | undefined {
  if (report.type === 'unknown') {
    if (isOnAgent(attempt.status)) return { ...lost(attempt, report.message, now), logBytes: 0 };
    return attempt.logBytes === null ? { ...attempt, logBytes: 0 } : undefined;
  }
  if (report.type === 'progress') {
    const isQueued = report.queued !== undefined && attempt.status === 'INTRO';
    return isQueued ? { ...attempt, status: 'WAIT', message: `On ${report.queued}` } : undefined;
  }
  if (report.type === 'started') {
    return attempt.status === 'INTRO' || attempt.status === 'WAIT'
      ? { ...attempt, status: 'EXEC', message: null, startedAt: report.at, pid: report.pid }
      : undefined;
  }
  // Only the agent's last word has a log size. It is final, and it overrules a LOST that was declared for want of one.
  if (attempt.logBytes !== null) return undefined;
  const { status, returnCode, signal, reason, message, startedAt, pid, logBytes, files, usage } = report;
  return {
    ...attempt,
    status,
    returnCode,
    signal,
    reason,
    message,
    startedAt,
    pid,
    logBytes,
    files,
    usage,
    properties: report.properties,
    endedAt: report.at,
  };
}

/** Takes a report on the job's current attempt. */
export function takeReport(plan: Plan, job: Job, report: Report, now: number): JobEvent[] {
  if (job.attempt?.id !== report.attempt) return [];
  if (report.type === 'progress' && report.inquiry !== undefined)
    return takeInquiry(job, report.attempt, report.inquiry);
  const attempt = attemptAfter(job.attempt, report, now);
  if (attempt === undefined) return [];
  // An operator who has confirmed a LOST job has let others act on that word.
  if (job.marks.confirmed) return [{ type: 'job.changed', job: { ...job, attempt } }];
  const reported = { ...job, status: attempt.status, attempt };
  if (report.type === 'progress') return [{ type: 'job.changed', job: reported }];
  if (report.type === 'started') return [{ type: 'job.started', job: reported }];
  return [{ type: 'job.ended', job: concluded(reported, plan.occurrence(job.occurrenceId), now) }];
}

function takeInquiry(job: Job, attempt: AttemptId, inquiry: Inquiry | null): JobEvent[] {
  const known = job.marks.inquiry?.attempt === attempt ? job.marks.inquiry.key : undefined;
  if (!isOnAgent(job.status) || known === inquiry?.key) return [];
  return [{ type: 'job.changed', job: marked(job, { inquiry: inquiry ? { ...inquiry, attempt } : undefined }) }];
}

/** Ends the current attempt as LOST, without word from its agent. */
export function giveUpOn(job: Job, message: string, now: number): JobEvent[] {
  if (job.attempt === null || !isOnAgent(job.status)) return [];
  return [{ type: 'job.ended', job: { ...job, status: 'LOST', attempt: lost(job.attempt, message, now) } }];
}

function lost(attempt: Attempt, message: string, now: number): Attempt {
  return { ...attempt, status: 'LOST', reason: 'lost', message, endedAt: now };
}
