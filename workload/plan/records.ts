import { Type, type Static } from '@sinclair/typebox';
import { priority } from '../definitions/control-schemas.ts';
import { attemptId, instant, int32, name, nullable, oneOf, text } from '../definitions/field-schemas.ts';
import type { JobDefinition, StreamDefinition } from '../definitions/workload-schema.ts';
import type { JobId, OccurrenceId } from '../ids.ts';
import type { Dependency } from './dependencies.ts';
import { END_REASONS, JOB_STATUSES, type JobStatus, type OccurrenceStatus } from './status.ts';

// Times are milliseconds since the epoch. The parts that change have schemas, because they cross the link.

export const MAX_MESSAGE_LENGTH = 2000;

/** The paths that a job hands to its successors, as JSON. A report must fit in a frame. */
export const MAX_HANDED_BYTES = 1024 * 1024;

export const filePath = text(100_000);
export const handedFiles = Type.Optional(Type.Array(filePath, { description: 'The paths that a watch job matched' }));
export const properties = Type.Optional(
  Type.Record(Type.String(), Type.String(), { description: 'What it set with jobprop' }),
);
const amount = Type.Optional(Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER }));
export const Consumption = Type.Object(
  { cpuMs: amount, peakBytes: amount },
  { description: 'What the job used, as far as is known' },
);
export type Consumption = Static<typeof Consumption>;
const flag = Type.Boolean();
const count = Type.Integer({ minimum: 0, maximum: 999_999_999 });

/** `condition` lets plain successors go on. `time` stops them too, and they become `dependency`. */
const suppression = oneOf(['condition', 'time', 'dependency']);
export type Suppression = Static<typeof suppression>;

const commonMarks = {
  /** An operator has waived its predecessors and its earliest start. */
  released: flag,
  reply: oneOf(['yes', 'no']),
  /** Its files are now all that it waits for. `found` has the places in `opens` of those that have come. */
  seeking: flag,
  found: Type.Array(count),
  late: flag,
  suppressed: suppression,
  /** Says why it stands as it does, where no attempt can. */
  note: text(MAX_MESSAGE_LENGTH),
};

/** planned: not yet due. due: waits for what the stream depends on. cleared: waits for the stream's resources. */
export const Gate = Type.Object({
  phase: oneOf(['planned', 'due', 'cleared', 'open']),
  ...Type.Partial(Type.Object(commonMarks)).properties,
});
export type Gate = Readonly<Static<typeof Gate>>;

export interface Times {
  readonly earliest?: number;
  readonly latest?: number;
  readonly deadline?: number;
}

/** What was settled when the occurrence was made. */
export interface OccurrenceTerms extends Times {
  readonly zone: string;
  readonly dayStart: number;
  readonly dayEnd: number;
  /** The fault-tolerant agents that decide any of its jobs. */
  readonly agents?: readonly string[];
  /** The one among them that has all its jobs, and opens its gate for everyone. */
  readonly keeper?: string;
  /** The file that it is for. With a `version` of the schedule, its keeper submitted it. */
  readonly input?: { readonly file: string; readonly version?: string };
  /** For one that a run cycle made: the version of the schedule, the cycle, and the run after it. */
  readonly run?: { readonly version: string; readonly cycle: number; readonly next: number | null };
}

/** One run of a stream. It owns a copy of the definition, which change sets do not touch once it is due. */
export interface Occurrence {
  readonly id: OccurrenceId;
  readonly stream: Omit<StreamDefinition, 'jobs'>;
  /** The stored definition that was copied; null for a stream submitted as a file. */
  readonly definitionId: string | null;
  readonly scheduledAt: number;
  readonly submittedAt: number;
  readonly submittedBy: string;
  /** The submitter's idempotency key. */
  readonly key: string | null;
  readonly terms: OccurrenceTerms;
  readonly gate: Gate;
  readonly status: OccurrenceStatus;
}

/** One handing of a job to an agent. It starts at most once. */
export const Attempt = Type.Object({
  id: attemptId,
  number: count,
  agent: name(),
  host: name(),
  status: oneOf(JOB_STATUSES),
  returnCode: nullable(int32),
  signal: nullable(text(32)),
  reason: nullable(oneOf(END_REASONS)),
  message: nullable(text(MAX_MESSAGE_LENGTH)),
  pid: nullable(int32),
  dispatchedAt: instant,
  startedAt: nullable(instant),
  endedAt: nullable(instant),
  /** The size of the job's whole output; null until the agent has reported the end. */
  logBytes: nullable(Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER })),
  files: handedFiles,
  usage: Type.Optional(Consumption),
  properties,
});
export type Attempt = Readonly<Static<typeof Attempt>>;

export const MAX_REPLY_LENGTH = 132;
/** A question from a job that is running. */
export const Inquiry = Type.Object({ key: name(), text: text(MAX_MESSAGE_LENGTH) });
export type Inquiry = Static<typeof Inquiry>;

/** The less usual parts of a job's state. Most jobs have none. */
export const Marks = Type.Partial(
  Type.Object({
    ...commonMarks,
    /** An operator's word, over that of the definition. */
    nop: flag,
    priority,
    confirmed: flag,
    /** An operator wants it run, whatever the latest start. */
    insisted: flag,
    /** HOLD, and in line for its resources. */
    contends: flag,
    /** What follows its last attempt. In every step but `exhausted`, its successors do not see the result yet. */
    step: oneOf(['confirmation', 'prompt', 'recovery-job', 'rerun', 'repeat', 'exhausted']),
    /** Recovery lets its successors go on, although it failed. */
    accepted: flag,
    /** Its occurrence was cancelled: no recovery and no repeat follows. */
    lastRun: flag,
    retries: count,
    notBefore: instant,
    firstStart: instant,
    /** On a recovery job: the failed attempt that it last ran for. */
    round: count,
    /** It counts only for the attempt that asked, and is open until it has a reply. */
    inquiry: Type.Object({ ...Inquiry.properties, attempt: attemptId, reply: Type.Optional(text(MAX_REPLY_LENGTH)) }),
    lateStart: flag,
    overran: flag,
    /** Jobs that are rerun together share a wave. `awaits` are the positions of predecessors that must join it first. */
    wave: count,
    awaits: Type.Array(count),
  }),
);
export type Marks = Readonly<Static<typeof Marks>>;

export interface JobTerms extends Times {
  /** The fault-tolerant agent that decides when it starts. Unset: the controller. */
  readonly decider?: string;
  /** Links a job and its recovery job. */
  readonly recoveredBy?: JobId;
  readonly recovers?: JobId;
}

export interface Job {
  readonly id: JobId;
  readonly occurrenceId: OccurrenceId;
  /** Its place in the stream, from 1. */
  readonly position: number;
  readonly definition: JobDefinition;
  readonly dependencies: readonly Dependency[];
  readonly terms: JobTerms;
  readonly status: JobStatus;
  /** Held by an operator: a flag beside the status. */
  readonly held: boolean;
  readonly marks: Marks;
  readonly attemptCount: number;
  /** The attempt that the status speaks of; null before the first, and after a rerun until the next. */
  readonly attempt: Attempt | null;
}

export function operationNumber(job: Pick<Job, 'definition' | 'position'>): number {
  return job.definition.operation ?? job.position;
}

/** The agent or pool that a job asks for; undefined for any agent. */
export function workstationOf(job: Job, occurrence: Occurrence): string | undefined {
  return job.definition.workstation ?? occurrence.stream.workstation;
}

/** Enough of a definition to list a job, and to tell whether it goes on by itself. It has no script. */
export function summaryOf(definition: JobDefinition): JobDefinition {
  const { name, operation, type, workstation, encoding, fields, prompt, priority, nop } = definition;
  return { name, operation, type, workstation, encoding, fields, prompt, priority, nop };
}

/** A mark that is given as undefined is taken off. */
export function marked(job: Job, marks: Marks, status = job.status): Job {
  return { ...job, status, marks: { ...job.marks, ...marks } };
}
