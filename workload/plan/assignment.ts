import { Type, type Static } from '@sinclair/typebox';
import { jobControls } from '../definitions/control-schemas.ts';
import { attemptId, instant, name } from '../definitions/field-schemas.ts';
import type { JobDefinition } from '../definitions/workload-schema.ts';
import { parseDuration } from '../duration.ts';
import { isUrgent } from './controls.ts';
import type { Attempt, Job, Occurrence } from './records.ts';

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
  /** It passes its workstation's limit. */
  urgent: Type.Optional(Type.Boolean()),
  /** The host name of its decider. */
  master: Type.String({ maxLength: 255 }),
});
export type Assignment = Static<typeof Assignment>;

export function assignmentOf(occurrence: Occurrence, job: Job, attempt: Attempt, master: string): Assignment {
  const { stream, scheduledAt, submittedAt } = occurrence;
  return {
    attempt: attempt.id,
    position: job.position,
    job: withoutControls(job.definition),
    stream: stream.name,
    timezone: stream.timezone,
    scheduledAt,
    submittedAt,
    urgent: isUrgent(job, occurrence) || undefined,
    master,
  };
}

/** When a job starts is the plan's business, and a fan-in can list thousands of predecessors. */
function withoutControls(definition: JobDefinition): JobDefinition {
  const job = Object.fromEntries(Object.entries(definition).filter(([key]) => !(key in jobControls))) as JobDefinition;
  const { maxDuration, onMaxDuration, timeout } = definition;
  if (maxDuration === undefined || onMaxDuration !== 'kill') return job;
  return timeout !== undefined && parseDuration(timeout) < parseDuration(maxDuration)
    ? job
    : { ...job, timeout: maxDuration };
}
