import type { Part, Parts } from './occurrence-status.ts';
import type { Job, Occurrence } from './records.ts';
import type { Reference } from './references.ts';
import type { JobStatus } from './status.ts';
import type { Edge, Tally } from './tally.ts';

// The nodes of the plan's graph: each record, with what is known about it from the others.

export type StatusCounts = Partial<Record<JobStatus, number>>;

export interface OccurrenceEntry {
  occurrence: Occurrence;
  readonly streamKey: string;
  readonly jobs: JobEntry[];
  readonly counts: StatusCounts;
  readonly parts: Parts;
  tally?: Tally<Entry>;
  /** The runs of other streams that it and its jobs depend on. */
  readonly references: Reference[];
  /** The references that mean this occurrence. While there are any, it stays in memory. */
  readonly referrers: Set<Reference>;
  /** Built when another stream first asks for a job by name. */
  byName?: Map<string, JobEntry>;
}

export interface JobEntry {
  job: Job;
  readonly parent: OccurrenceEntry;
  tally?: Tally<Entry>;
  /** The edges, of any occurrence, that lead to this job. */
  dependents?: Set<Edge<Entry>>;
  part?: Part;
}

export type Entry = JobEntry | OccurrenceEntry;
