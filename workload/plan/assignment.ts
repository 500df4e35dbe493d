import { Type, type Static } from '@sinclair/typebox';
import { name } from '../definitions/field-schemas.ts';
import type { JobDefinition } from '../definitions/workload-schema.ts';
import { ATTEMPT_ID_PATTERN, type AttemptId } from '../ids.ts';
import type { Attempt, Job, Occurrence } from './records.ts';

export const attemptId = Type.Unsafe<AttemptId>({ type: 'string', pattern: ATTEMPT_ID_PATTERN });
/** Milliseconds since the epoch, up to the end of the year 9999. */
export const instant = Type.Integer({ minimum: 0, maximum: 253_402_300_799_999 });

/** All that an agent needs to run one attempt. */
export const Assignment = Type.Object({
  attempt: attemptId,
  position: Type.Integer({ minimum: 1 }),
  // Checked by the agent when the job starts, so that a job it does not understand fails alone.
  job: Type.Unsafe<JobDefinition>({ type: 'object', required: ['name'], properties: { name: name() } }),
  stream: name(),
  timezone: Type.Optional(name()),
  scheduledAt: instant,
  submittedAt: instant,
  /** The controller's host name. */
  master: Type.String({ maxLength: 255 }),
});
export type Assignment = Static<typeof Assignment>;

export function assignmentOf(occurrence: Occurrence, job: Job, attempt: Attempt, master: string): Assignment {
  const { stream, scheduledAt, submittedAt } = occurrence;
  // Dependencies are the plan's business, and a fan-in can list thousands.
  const { follows, ...definition } = job.definition;
  return {
    attempt: attempt.id,
    position: job.position,
    job: definition,
    stream: stream.name,
    timezone: stream.timezone,
    scheduledAt,
    submittedAt,
    master,
  };
}
