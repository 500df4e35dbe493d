import { Type, type Static } from '@sinclair/typebox';
import { nullable, oneOf } from '../definitions/field-schemas.ts';
import { typeAndSettings } from '../definitions/workload-schema.ts';
import { isNop, priorityOf } from './controls.ts';
import { errorCodeOf } from './error-code.ts';
import {
  Consumption,
  handedFiles,
  operationNumber,
  properties,
  workstationOf,
  type Attempt,
  type Job,
  type Occurrence,
} from './records.ts';
import { END_REASONS, JOB_STATUSES, OCCURRENCE_STATUSES } from './status.ts';

// The public JSON form of the plan's records, shared by the REST API and `outrider run`.

export const isoTime = Type.String({ description: 'ISO 8601, in UTC' });

const PASSING_WAITS = [
  'job',
  'stream',
  'overlap',
  'time',
  'file',
  'resource',
  'limit',
  'slot',
  'agent',
  'queue',
] as const;
const WAITS_FOR_PEOPLE = ['operator', 'reply', 'inquiry', 'confirmation', 'priority', 'paused'] as const;

const WaitReason = Type.Object({
  kind: oneOf([...PASSING_WAITS, ...WAITS_FOR_PEOPLE]),
  text: Type.String({ description: 'Completes "Waiting for ..."' }),
  id: Type.Optional(Type.String({ description: 'The job or occurrence to look at, or to act on' })),
  name: Type.Optional(Type.String({ description: 'Of the predecessor, file, workstation, resource or prompt' })),
  status: Type.Optional(oneOf(JOB_STATUSES)),
  at: Type.Optional(isoTime),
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
  files: handedFiles,
  usage: Type.Optional(Consumption),
  properties,
  errorCode: Type.Optional(Type.String({ description: 'As z/OS would show its failure: 0008, OJCV, JCLI or OSUB' })),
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
  nop: Type.Boolean(),
  priority: Type.Integer(),
  late: Type.Boolean({ description: 'It passed its latest start, its deadline or its maximum duration' }),
  earliestStart: nullable(isoTime),
  latestStart: nullable(isoTime),
  deadline: nullable(isoTime),
  decider: nullable(Type.String({ description: 'The fault-tolerant agent that says when it starts' })),
  pending: Type.Array(Type.String(), { description: 'Commands that have not reached that agent yet' }),
  waitingFor: Type.Array(WaitReason),
  attempt: nullable(Type.Integer({ description: 'The number of the attempt that the other fields describe' })),
  attempts: Type.Integer({ description: 'How many it has had' }),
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
  file: nullable(Type.String({ description: 'The file that it is for' })),
  late: Type.Boolean(),
  message: nullable(Type.String()),
});
export type OccurrenceView = Static<typeof OccurrenceView>;

export function jobView(occurrence: Occurrence, job: Job, waitingFor: WaitReason[], pending: string[] = []): JobView {
  const { marks, terms } = job;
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
    nop: isNop(job),
    priority: priorityOf(job),
    late: marks.late ?? marks.lateStart ?? marks.overran ?? false,
    earliestStart: isoOrNull(marks.notBefore ?? terms.earliest ?? occurrence.terms.earliest),
    latestStart: isoOrNull(terms.latest ?? occurrence.terms.latest),
    deadline: isoOrNull(terms.deadline ?? occurrence.terms.deadline),
    decider: terms.decider ?? null,
    pending,
    waitingFor,
    attempt: job.attempt?.number ?? null,
    attempts: job.attemptCount,
    ...attemptValues(job.attempt),
    message: messageOf(job),
    encoding: job.definition.encoding,
    fields: job.definition.fields,
  };
}

export function attemptView(attempt: Attempt): AttemptView {
  return { id: attempt.id, number: attempt.number, status: attempt.status, ...attemptValues(attempt) };
}

export function occurrenceView(occurrence: Occurrence): OccurrenceView {
  const { id, stream, status, scheduledAt, submittedAt, submittedBy, key, gate } = occurrence;
  return {
    id,
    stream: stream.name,
    status,
    scheduledAt: iso(scheduledAt),
    submittedAt: iso(submittedAt),
    submittedBy,
    key,
    file: occurrence.terms.input?.file ?? null,
    late: gate.late ?? false,
    message: gate.note ?? null,
  };
}

export function messageOf({ marks, attempt }: Job): string | null {
  // To the agent, a kill at the deadline is an operator's.
  if (marks.note !== undefined && attempt?.reason === 'killed' && !marks.confirmed) return marks.note;
  const sequel = marks.accepted ? 'Recovery lets its successors go on' : marks.note;
  return [attempt?.message, sequel].filter(Boolean).join('. ') || null;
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
    files: attempt?.files,
    usage: attempt?.usage,
    properties: attempt?.properties,
    errorCode: attempt ? errorCodeOf(attempt) : undefined,
  };
}
