import { DEFINITION_SCHEMA_VERSION } from '../../workload/definitions/workload-schema.ts';
import { jobOf } from '../../workload/ids.ts';
import { nameKey } from '../../workload/names.ts';
import { summaryOf, type Attempt, type Job, type Occurrence } from '../../workload/plan/records.ts';
import { hasEnded } from '../../workload/plan/status.ts';
import type { Tables } from './tables.ts';

export function occurrenceRow(occurrence: Occurrence, now: number): Tables['occurrences'] {
  return {
    id: occurrence.id,
    stream_key: nameKey(occurrence.stream.name),
    scheduled_at: occurrence.scheduledAt,
    status: occurrence.status,
    definition_id: occurrence.definitionId,
    submitted_at: occurrence.submittedAt,
    submitted_by: occurrence.submittedBy,
    idempotency_key: occurrence.key,
    ended_at: hasEnded(occurrence.status) ? now : null,
    schema_version: DEFINITION_SCHEMA_VERSION,
    gate: JSON.stringify(occurrence.gate),
    terms: JSON.stringify(occurrence.terms),
    stream: JSON.stringify(occurrence.stream),
  };
}

export function occurrenceFrom(row: Tables['occurrences']): Occurrence {
  return {
    id: row.id,
    stream: JSON.parse(row.stream) as Occurrence['stream'],
    definitionId: row.definition_id,
    scheduledAt: row.scheduled_at,
    submittedAt: row.submitted_at,
    submittedBy: row.submitted_by,
    key: row.idempotency_key,
    terms: JSON.parse(row.terms) as Occurrence['terms'],
    gate: JSON.parse(row.gate) as Occurrence['gate'],
    status: row.status,
  };
}

/** The columns of a job that change. */
export function jobState(job: Job): Pick<Tables['jobs'], 'status' | 'held' | 'attempt_count' | 'attempted' | 'marks'> {
  return {
    status: job.status,
    held: Number(job.held),
    attempt_count: job.attemptCount,
    attempted: Number(job.attempt !== null),
    marks: JSON.stringify(job.marks),
  };
}

export function jobRow(job: Job): Tables['jobs'] {
  const fixed = { terms: JSON.stringify(job.terms), summary: JSON.stringify(summaryOf(job.definition)) };
  return {
    id: job.id,
    occurrence_id: job.occurrenceId,
    position: job.position,
    name_key: nameKey(job.definition.name),
    ...jobState(job),
    ...fixed,
  };
}

export function jobDefinitionRow({ id, dependencies, definition }: Job): Tables['job_definitions'] {
  return { id, dependencies: JSON.stringify(dependencies), body: JSON.stringify(definition) };
}

/** Without its row of `job_definitions`, the job has only its summary, and no dependencies. */
export function jobFrom(row: Tables['jobs'] & Partial<Tables['job_definitions']>, attempt: Attempt | null): Job {
  return {
    id: row.id,
    occurrenceId: row.occurrence_id,
    position: row.position,
    definition: JSON.parse(row.body ?? row.summary) as Job['definition'],
    dependencies: JSON.parse(row.dependencies ?? '[]') as Job['dependencies'],
    status: row.status,
    terms: JSON.parse(row.terms) as Job['terms'],
    held: row.held === 1,
    marks: JSON.parse(row.marks) as Job['marks'],
    attemptCount: row.attempt_count,
    attempt,
  };
}

export function attemptRow(attempt: Attempt): Tables['attempts'] {
  const { id, number, agent, host, status, signal, reason, message, pid } = attempt;
  return {
    ...{ id, job_id: jobOf(id), number, agent, host, status, signal, reason, message, pid },
    return_code: attempt.returnCode,
    dispatched_at: attempt.dispatchedAt,
    started_at: attempt.startedAt,
    ended_at: attempt.endedAt,
    log_bytes: attempt.logBytes,
    files: attempt.files ? JSON.stringify(attempt.files) : null,
    usage: attempt.usage ? JSON.stringify(attempt.usage) : null,
    properties: attempt.properties ? JSON.stringify(attempt.properties) : null,
  };
}

export function attemptFrom(row: Tables['attempts']): Attempt {
  const { id, number, agent, host, status, signal, reason, message, pid } = row;
  return {
    ...{ id, number, agent, host, status, signal, reason, message, pid },
    returnCode: row.return_code,
    dispatchedAt: row.dispatched_at,
    startedAt: row.started_at,
    endedAt: row.ended_at,
    logBytes: row.log_bytes,
    ...(row.files !== null && { files: JSON.parse(row.files) as string[] }),
    ...(row.usage !== null && { usage: JSON.parse(row.usage) as Attempt['usage'] }),
    ...(row.properties !== null && { properties: JSON.parse(row.properties) as Attempt['properties'] }),
  };
}
