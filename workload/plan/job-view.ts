import { Type, type Static } from '@sinclair/typebox';
import { nullable, oneOf } from '../definitions/field-schemas.ts';
import { typeAndSettings } from '../definitions/workload-schema.ts';
import { operationNumber, workstationOf, type Attempt, type Job, type Occurrence } from './records.ts';
import { END_REASONS, JOB_STATUSES, OCCURRENCE_STATUSES } from './status.ts';

// The public JSON form of the plan's records, shared by the REST API and `outrider run`.

export const isoTime = Type.String({ description: 'ISO 8601, in UTC' });

const WaitReason = Type.Object({
  kind: oneOf(['job', 'operator', 'agent', 'slot'], 'A predecessor, a release, an online agent or a free slot'),
  id: Type.Optional(Type.String()),
  name: Type.Optional(Type.String({ description: 'The predecessor or the workstation' })),
  status: Type.Optional(oneOf(JOB_STATUSES)),
});
export type WaitReason = Static<typeof WaitReason>;

const attemptFields = {
  returnCode: nullable(Type.Integer()),
  signal: nullable(Type.String()),
  reason: nullable(oneOf(END_REASONS)),
  message: nullable(Type.String()),
  agent: nullable(Type.String()),
  host: nullable(Type.String()),
  pid: nullable(Type.Integer()),
  startedAt: nullable(isoTime),
  endedAt: nullable(isoTime),
  logBytes: nullable(Type.Integer({ description: "The size of the job's output, once it has ended" })),
};

export const AttemptView = Type.Object({
  id: Type.String(),
  number: Type.Integer(),
  status: oneOf(JOB_STATUSES),
  ...attemptFields,
});
export type AttemptView = Static<typeof AttemptView>;

export const JobView = Type.Object({
  id: Type.String(),
  name: Type.String(),
  stream: Type.String(),
  occurrence: Type.String(),
  operation: Type.Integer(),
  type: Type.String(),
  workstation: nullable(Type.String()),
  scheduledAt: isoTime,
  status: oneOf(JOB_STATUSES),
  held: Type.Boolean(),
  waitingFor: Type.Array(WaitReason),
  attempt: nullable(Type.Integer({ description: 'The number of the attempt that the other fields describe' })),
  ...attemptFields,
  encoding: Type.Optional(Type.String({ description: 'The code page of its output' })),
  fields: Type.Optional(Type.Record(Type.String(), Type.String())),
});
export type JobView = Static<typeof JobView>;

export const OccurrenceView = Type.Object({
  id: Type.String(),
  stream: Type.String(),
  status: oneOf(OCCURRENCE_STATUSES),
  scheduledAt: isoTime,
  submittedAt: isoTime,
  submittedBy: Type.String(),
  key: nullable(Type.String()),
});
export type OccurrenceView = Static<typeof OccurrenceView>;

export function jobView(occurrence: Occurrence, job: Job, waitingFor: WaitReason[]): JobView {
  return {
    id: job.id,
    name: job.definition.name,
    stream: occurrence.stream.name,
    occurrence: occurrence.id,
    operation: operationNumber(job),
    type: typeAndSettings(job.definition).type,
    workstation: workstationOf(job, occurrence) ?? null,
    scheduledAt: iso(occurrence.scheduledAt),
    status: job.status,
    held: job.held,
    waitingFor,
    attempt: job.attempt?.number ?? null,
    ...attemptValues(job.attempt),
    encoding: job.definition.encoding,
    fields: job.definition.fields,
  };
}

export function attemptView(attempt: Attempt): AttemptView {
  return { id: attempt.id, number: attempt.number, status: attempt.status, ...attemptValues(attempt) };
}

export function occurrenceView(occurrence: Occurrence): OccurrenceView {
  const { id, stream, status, scheduledAt, submittedAt, submittedBy, key } = occurrence;
  return {
    id,
    stream: stream.name,
    status,
    scheduledAt: iso(scheduledAt),
    submittedAt: iso(submittedAt),
    submittedBy,
    key,
  };
}

export function iso(instant: number): string {
  return new Date(instant).toISOString();
}

export function isoOrNull(instant: number | null | undefined): string | null {
  return instant === null || instant === undefined ? null : iso(instant);
}

function attemptValues(attempt: Attempt | null): Pick<JobView, keyof typeof attemptFields> {
  return {
    returnCode: attempt?.returnCode ?? null,
    signal: attempt?.signal ?? null,
    reason: attempt?.reason ?? null,
    message: attempt?.message ?? null,
    agent: attempt?.agent ?? null,
    host: attempt?.host ?? null,
    pid: attempt?.pid ?? null,
    startedAt: isoOrNull(attempt?.startedAt),
    endedAt: isoOrNull(attempt?.endedAt),
    logBytes: attempt?.logBytes ?? null,
  };
}
