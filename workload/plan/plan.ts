import type { JobId, OccurrenceId } from '../ids.ts';
import { nameKey } from '../names.ts';
import { ReadyQueues } from './ready-queues.ts';
import { workstationOf, type Job, type Occurrence, type PlanEvent } from './records.ts';
import { freesSuccessors, isOnAgent, type JobStatus } from './status.ts';

export type StatusCounts = Partial<Record<JobStatus, number>>;

/** The ready queue of jobs that name no workstation. */
export const ANY_AGENT = '';

/** Ends the name of a queue whose jobs may not go to an alternate. */
export const PINNED = '!';

/** The name of the ready queue that a job waits in. */
export function queueOf(job: Job, occurrence: Occurrence): string {
  return nameKey(workstationOf(job, occurrence) ?? ANY_AGENT) + (job.definition.reroutable === false ? PINNED : '');
}

interface OccurrenceEntry {
  occurrence: Occurrence;
  readonly jobs: JobEntry[];
  readonly counts: StatusCounts;
}

interface JobEntry {
  job: Job;
  readonly parent: OccurrenceEntry;
  readonly successors: JobEntry[];
  unmet: number;
}

/**
 * The open occurrences, with the indexes that make a decision cost the same in a plan of any size.
 * It holds no rules: decisions read it and return events, and `apply` is the only way it changes.
 */
export class Plan {
  readonly ready = new ReadyQueues();
  readonly #occurrences = new Map<OccurrenceId, OccurrenceEntry>();
  readonly #jobs = new Map<JobId, JobEntry>();
  readonly #onAgent = new Map<string, Set<JobId>>();

  apply(event: PlanEvent): void {
    if ('jobs' in event) this.load(event.occurrence, event.jobs);
    else if ('job' in event) this.#replace(event.job);
    else this.#occurrenceEntry(event.occurrence.id).occurrence = event.occurrence;
  }

  load(occurrence: Occurrence, jobs: readonly Job[]): void {
    const parent: OccurrenceEntry = { occurrence, jobs: [], counts: {} };
    this.#occurrences.set(occurrence.id, parent);
    for (const job of jobs) {
      const entry = { job, parent, successors: [], unmet: job.dependencies.length };
      parent.jobs.push(entry);
      this.#jobs.set(job.id, entry);
    }
    for (const entry of parent.jobs) {
      for (const { job } of entry.job.dependencies) this.#jobEntry(job).successors.push(entry);
    }
    for (const entry of parent.jobs) this.#index(entry, 1);
  }

  /** Drops an occurrence in which every job has ended. */
  unload(id: OccurrenceId): void {
    for (const { job } of this.#occurrenceEntry(id).jobs) this.#jobs.delete(job.id);
    this.#occurrences.delete(id);
  }

  findOccurrence(id: OccurrenceId): Occurrence | undefined {
    return this.#occurrences.get(id)?.occurrence;
  }

  findJob(id: JobId): Job | undefined {
    return this.#jobs.get(id)?.job;
  }

  occurrence(id: OccurrenceId): Occurrence {
    return this.#occurrenceEntry(id).occurrence;
  }

  job(id: JobId): Job {
    return this.#jobEntry(id).job;
  }

  occurrences(): Occurrence[] {
    return [...this.#occurrences.values()].map(({ occurrence }) => occurrence);
  }

  jobsOf(id: OccurrenceId): Job[] {
    return this.#occurrenceEntry(id).jobs.map(({ job }) => job);
  }

  counts(id: OccurrenceId): Readonly<StatusCounts> {
    return this.#occurrenceEntry(id).counts;
  }

  successors(id: JobId): Job[] {
    return this.#jobEntry(id).successors.map(({ job }) => job);
  }

  unmetDependencies(id: JobId): number {
    return this.#jobEntry(id).unmet;
  }

  /** The jobs that take up an agent's slots. */
  jobsOn(agent: string): ReadonlySet<JobId> {
    return this.#onAgent.get(agent) ?? new Set();
  }

  #replace(job: Job): void {
    const entry = this.#jobEntry(job.id);
    this.#index(entry, -1);
    entry.job = job;
    this.#index(entry, 1);
  }

  #index({ job, parent, successors }: JobEntry, sign: 1 | -1): void {
    parent.counts[job.status] = (parent.counts[job.status] ?? 0) + sign;
    if (freesSuccessors(job.status)) {
      for (const successor of successors) successor.unmet -= sign;
    } else if (job.status === 'READY') {
      if (sign > 0) this.ready.add(queueOf(job, parent.occurrence), job.id);
      else this.ready.remove(job.id);
    } else if (isOnAgent(job.status) && job.attempt) {
      const jobs = this.#onAgent.get(job.attempt.agent) ?? new Set();
      if (sign > 0) this.#onAgent.set(job.attempt.agent, jobs.add(job.id));
      else jobs.delete(job.id);
    }
  }

  #occurrenceEntry(id: OccurrenceId): OccurrenceEntry {
    const entry = this.#occurrences.get(id);
    if (entry === undefined) throw new Error(`Occurrence ${id} is not in the plan`);
    return entry;
  }

  #jobEntry(id: JobId): JobEntry {
    const entry = this.#jobs.get(id);
    if (entry === undefined) throw new Error(`Job ${id} is not in the plan`);
    return entry;
  }
}
