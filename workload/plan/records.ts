import type { JobDefinition, StreamDefinition } from '../definitions/workload-schema.ts';
import type { AttemptId, JobId, OccurrenceId } from '../ids.ts';
import type { EndReason, JobStatus, OccurrenceStatus } from './status.ts';

// Times are milliseconds since the epoch.

/** One run of a stream. It owns a copy of the definition, which later change sets do not touch. */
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
  readonly status: OccurrenceStatus;
}

export interface Dependency {
  readonly kind: 'job';
  readonly job: JobId;
}

export interface Job {
  readonly id: JobId;
  readonly occurrenceId: OccurrenceId;
  /** Its place in the stream, from 1. */
  readonly position: number;
  readonly definition: JobDefinition;
  readonly dependencies: readonly Dependency[];
  readonly status: JobStatus;
  /** Held by an operator: a flag beside the status. */
  readonly held: boolean;
  readonly attemptCount: number;
  /** The attempt that the status speaks of; null before the first, and after a rerun until the next. */
  readonly attempt: Attempt | null;
}

/** One handing of a job to an agent. It starts at most once. */
export interface Attempt {
  readonly id: AttemptId;
  readonly number: number;
  readonly agent: string;
  readonly host: string;
  readonly status: JobStatus;
  readonly returnCode: number | null;
  readonly signal: string | null;
  readonly reason: EndReason | null;
  readonly message: string | null;
  readonly pid: number | null;
  readonly dispatchedAt: number;
  readonly startedAt: number | null;
  readonly endedAt: number | null;
  /** The size of the job's whole output; null until the agent has reported the end. */
  readonly logBytes: number | null;
}

export type JobEventType =
  | 'job.waiting'
  | 'job.ready'
  | 'job.dispatched'
  | 'job.started'
  | 'job.ended'
  | 'job.kill-requested'
  | 'job.cancelled'
  | 'job.held'
  | 'job.released'
  | 'job.reset';

/** What a decision returns: something that happened, with the record as it stands afterwards. */
export type PlanEvent =
  | { readonly type: JobEventType; readonly job: Job }
  | { readonly type: 'occurrence.submitted'; readonly occurrence: Occurrence; readonly jobs: readonly Job[] }
  | { readonly type: 'occurrence.settled' | 'occurrence.resumed'; readonly occurrence: Occurrence };

export function operationNumber(job: Pick<Job, 'definition' | 'position'>): number {
  return job.definition.operation ?? job.position;
}

/** The agent or pool that a job asks for; undefined for any agent. */
export function workstationOf(job: Job, occurrence: Occurrence): string | undefined {
  return job.definition.workstation ?? occurrence.stream.workstation;
}
