import { Type, type Static } from '@sinclair/typebox';
import { jobControls } from '../definitions/control-schemas.ts';
import { attemptId, instant, name } from '../definitions/field-schemas.ts';
import type { JobDefinition } from '../definitions/workload-schema.ts';
import { parseDuration } from '../duration.ts';
import { JobValues, jobValuesOf } from '../variables/job-values.ts';
import { isUrgent } from './controls.ts';
import type { Plan } from './plan.ts';
import { handedFiles, type Attempt, type Job } from './records.ts';
import { jobNamed } from './references.ts';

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
  /** The file that triggered its occurrence, and those that its predecessors matched. */
  files: handedFiles,
  values: Type.Optional(JobValues),
  /** It passes its workstation's limit. */
  urgent: Type.Optional(Type.Boolean()),
  /** The host name of its decider. */
  master: Type.String({ maxLength: 255 }),
});
export type Assignment = Static<typeof Assignment>;

export function assignmentOf(plan: Plan, job: Job, attempt: Attempt, master: string): Assignment {
  const occurrence = plan.occurrence(job.occurrenceId);
  const files = filesFor(plan, job);
  const { stream, scheduledAt, submittedAt } = occurrence;
  return {
    attempt: attempt.id,
    position: job.position,
    job: withoutControls(job.definition),
    stream: stream.name,
    timezone: stream.timezone,
    scheduledAt,
    submittedAt,
    files: files.length > 0 ? files : undefined,
    values: jobValuesOf(plan, job),
    urgent: isUrgent(job, occurrence) || undefined,
    master,
  };
}

function filesFor(plan: Plan, job: Job): string[] {
  const { tally, parent } = plan.jobEntry(job.id);
  const matched = [...(parent.tally?.edges ?? []), ...(tally?.edges ?? [])].flatMap((edge) => {
    const { dependency } = edge;
    const other = plan.graph.referenceOf(edge)?.best;
    const predecessor =
      dependency.kind === 'job'
        ? plan.jobEntry(dependency.job)
        : other && dependency.job
          ? jobNamed(other, dependency.job)
          : undefined;
    return predecessor?.job.attempt?.files ?? [];
  });
  const { file } = parent.occurrence.terms.input ?? {};
  return [...new Set([...matched, ...(file === undefined ? [] : [file])])];
}

const OF_NO_USE_TO_AGENTS = ['kept', 'alias', 'conditions'];

/** When a job starts is the plan's business, and a fan-in can list thousands of predecessors. */
function withoutControls(definition: JobDefinition): JobDefinition {
  const job = Object.fromEntries(
    Object.entries(definition).filter(([key]) => !(key in jobControls || OF_NO_USE_TO_AGENTS.includes(key))),
  ) as JobDefinition;
  const { maxDuration, onMaxDuration, timeout } = definition;
  if (maxDuration === undefined || onMaxDuration !== 'kill') return job;
  return timeout !== undefined && parseDuration(timeout) < parseDuration(maxDuration)
    ? job
    : { ...job, timeout: maxDuration };
}
