import type { JobId, OccurrenceId } from '../ids.ts';
import { nameKey } from '../names.ts';
import { Agenda } from './agenda.ts';
import { needsOf, takesSlot } from './controls.ts';
import { DependencyGraph } from './dependency-graph.ts';
import type { Entry, JobEntry, OccurrenceEntry } from './entries.ts';
import type { PlanEvent, ScheduleEvent } from './events.ts';
import { noParts, partOf } from './occurrence-status.ts';
import { queueOf, rankOf, workstationKey } from './queue-names.ts';
import { ReadyQueues } from './ready-queues.ts';
import type { Job, Occurrence } from './records.ts';
import type { Schedule } from './schedule.ts';
import { hasEnded, isOnAgent } from './status.ts';
import { StreamRuns } from './stream-runs.ts';
import { Usage, type Capacity } from './usage.ts';

const NO_RUNS = new StreamRuns();

/**
 * The open occurrences, with the indexes that make a decision cost the same in a plan of any size.
 * It holds no rules: decisions read it and return events, and `apply` is the only way its records change.
 */
export class Plan {
  readonly agenda = new Agenda();
  readonly ready = new ReadyQueues<JobId>();
  /** The occurrences that wait for their stream's resources. */
  readonly gates = new ReadyQueues<OccurrenceId>();
  /** What waits for files and nothing else. The version rises whenever that, or one of them, changes. */
  readonly seekers = new Set<Entry>();
  seekersVersion = 0;
  readonly usage = new Usage();
  capacity: Capacity = { resources: new Map(), workstations: new Map() };
  readonly graph = new DependencyGraph({
    jobEntry: (id) => this.jobEntry(id),
    runsOf: (key) => this.runsOf(key).all,
    knownThrough: (key) => this.knownThrough(key),
    affected: (entry) => this.#affected(entry),
    unreferenced: (entry) => this.#spent.add(entry),
  });
  readonly #occurrences = new Map<OccurrenceId, OccurrenceEntry>();
  readonly #jobs = new Map<JobId, JobEntry>();
  readonly #runs = new Map<string, StreamRuns>();
  readonly #schedules = new Map<string, Schedule>();
  readonly #heardThrough = new Map<string, number>();
  readonly #spent = new Set<OccurrenceEntry>();

  /** `self` is the fault-tolerant agent whose plan this is. The controller's has none. */
  constructor(readonly self?: string) {}

  apply(event: PlanEvent): void {
    if ('job' in event) this.#replaceJob(event.job);
    else if ('schedule' in event) this.#replaceSchedule(event);
    else if ('jobs' in event) this.load(event.occurrence, event.jobs);
    else if (event.type === 'occurrence.withdrawn') this.#remove(this.occurrenceEntry(event.occurrence.id));
    else this.#replaceOccurrence(event.occurrence);
  }

  load(occurrence: Occurrence, jobs: readonly Job[]): void {
    const streamKey = nameKey(occurrence.stream.name);
    const blank = { jobs: [], counts: {}, parts: noParts(), references: [] };
    const parent: OccurrenceEntry = { occurrence, streamKey, ...blank, referrers: new Set() };
    this.#occurrences.set(occurrence.id, parent);
    for (const job of jobs) {
      const entry = { job, parent, tally: undefined, dependents: undefined, part: undefined };
      parent.jobs.push(entry);
      this.#jobs.set(job.id, entry);
    }
    this.graph.add(parent);
    for (const entry of parent.jobs) {
      this.#count(entry, 1);
      this.#place(entry);
    }
    this.#countGate(parent, 1);
    this.#placeOccurrence(parent);
  }

  /** Drops the occurrences that have ended, unless another depends on them. Call when they are safely stored. */
  unloadEnded(): void {
    for (const entry of this.#spent) {
      const isLoaded = this.#occurrences.get(entry.occurrence.id) === entry;
      if (isLoaded && hasEnded(entry.occurrence.status) && entry.referrers.size === 0) this.#remove(entry);
    }
    this.#spent.clear();
  }

  /** Whether this plan, and no other, says when the job starts. */
  decides(job: Job): boolean {
    return job.terms.decider === this.self;
  }

  /** Where there is no keeper, each decider opens the gate for its own jobs. */
  decidesGate({ terms }: Occurrence): boolean {
    return terms.keeper === undefined || terms.keeper === this.self;
  }

  findOccurrence(id: OccurrenceId): Occurrence | undefined {
    return this.#occurrences.get(id)?.occurrence;
  }

  findJob(id: JobId): Job | undefined {
    return this.#jobs.get(id)?.job;
  }

  occurrence(id: OccurrenceId): Occurrence {
    return this.occurrenceEntry(id).occurrence;
  }

  job(id: JobId): Job {
    return this.jobEntry(id).job;
  }

  occurrences(): Occurrence[] {
    return [...this.#occurrences.values()].map(({ occurrence }) => occurrence);
  }

  entries(): Iterable<OccurrenceEntry> {
    return this.#occurrences.values();
  }

  jobsOf(id: OccurrenceId): Job[] {
    return this.occurrenceEntry(id).jobs.map(({ job }) => job);
  }

  runsOf(streamKey: string): StreamRuns {
    return this.#runs.get(streamKey) ?? NO_RUNS;
  }

  get schedules(): ReadonlyMap<string, Schedule> {
    return this.#schedules;
  }

  /** Up to when every run of a stream is known here. The controller sees all that is submitted; an agent is told. */
  knownThrough(streamKey: string): number {
    const schedule = this.#schedules.get(streamKey);
    if (schedule) return (schedule.next ?? Infinity) - 1;
    return this.#heardThrough.get(streamKey) ?? (this.self === undefined ? Infinity : -Infinity);
  }

  hear(streamKey: string, through: number): void {
    this.#heardThrough.set(streamKey, through);
    this.graph.knowledgeChanged(streamKey);
  }

  occurrenceEntry(id: OccurrenceId): OccurrenceEntry {
    const entry = this.#occurrences.get(id);
    if (entry === undefined) throw new Error(`Occurrence ${id} is not in the plan`);
    return entry;
  }

  jobEntry(id: JobId): JobEntry {
    const entry = this.#jobs.get(id);
    if (entry === undefined) throw new Error(`Job ${id} is not in the plan`);
    return entry;
  }

  #replaceJob(job: Job): void {
    const entry = this.jobEntry(job.id);
    const { wave } = entry.job.marks;
    this.#count(entry, -1);
    entry.job = job;
    this.#count(entry, 1);
    if (job.marks.wave !== wave) this.graph.rejudge(entry);
    this.#place(entry);
    this.graph.jobChanged(entry);
    const partner = job.terms.recoveredBy ?? job.terms.recovers;
    if (partner) this.#affected(this.jobEntry(partner));
  }

  #replaceOccurrence(occurrence: Occurrence): void {
    const entry = this.occurrenceEntry(occurrence.id);
    const { gate } = entry.occurrence;
    this.#countGate(entry, -1);
    entry.occurrence = occurrence;
    this.#countGate(entry, 1);
    if (occurrence.gate.phase !== gate.phase) for (const job of entry.jobs) this.#affected(job);
    this.#placeOccurrence(entry);
    this.graph.occurrenceChanged(entry);
  }

  #replaceSchedule({ type, schedule }: ScheduleEvent): void {
    if (type === 'schedule.removed') this.#schedules.delete(schedule.key);
    else this.#schedules.set(schedule.key, schedule);
    this.agenda.add(schedule.key);
    this.graph.knowledgeChanged(schedule.key);
  }

  #remove(parent: OccurrenceEntry): void {
    const runs = this.runsOf(parent.streamKey);
    runs.remove(parent);
    if (runs.all.size === 0) this.#runs.delete(parent.streamKey);
    this.graph.remove(parent);
    this.#countGate(parent, -1);
    this.gates.remove(parent.occurrence.id);
    for (const entry of parent.jobs) {
      this.#count(entry, -1);
      this.#jobs.delete(entry.job.id);
      this.ready.remove(entry.job.id);
      this.agenda.forget(entry);
      this.#setSeeking(entry, false);
    }
    this.#occurrences.delete(parent.occurrence.id);
    this.agenda.forget(parent);
    this.#setSeeking(parent, false);
  }

  #count({ job, parent }: JobEntry, sign: 1 | -1): void {
    parent.counts[job.status] = (parent.counts[job.status] ?? 0) + sign;
    if (job.status === 'READY') this.usage.countReady(workstationKey(job, parent.occurrence), sign);
    if (!isOnAgent(job.status) || job.attempt === null) return;
    this.usage.countJob(job.id, job.attempt.agent, sign);
    if (takesSlot(job.definition))
      this.usage.countSlot(job.attempt.agent, workstationKey(job, parent.occurrence), sign);
    this.usage.countNeeds(needsOf(job.definition), sign);
  }

  #countGate({ occurrence: { gate, stream } }: OccurrenceEntry, sign: 1 | -1): void {
    if (gate.phase === 'open') this.usage.countNeeds(needsOf(stream), sign);
  }

  #place(entry: JobEntry): void {
    const { job, parent } = entry;
    const isInLine = job.status === 'READY' || (job.status === 'HOLD' && job.marks.contends === true);
    if (isInLine && this.decides(job))
      this.ready.put(job.id, queueOf(job, parent.occurrence), rankOf(parent.occurrence, job));
    else this.ready.remove(job.id);
    this.#setSeeking(entry, job.status === 'HOLD' && job.marks.seeking === true && this.decides(job));
    this.#affected(entry);
  }

  #placeOccurrence(entry: OccurrenceEntry): void {
    const { occurrence, streamKey } = entry;
    const runs = this.#runs.get(streamKey) ?? new StreamRuns();
    this.#runs.set(streamKey, runs);
    runs.place(entry);
    const isOpen = occurrence.gate.phase !== 'planned' && !hasEnded(occurrence.status);
    this.graph.follow(entry, isOpen);
    this.#setSeeking(
      entry,
      isOpen && occurrence.gate.phase === 'due' && occurrence.gate.seeking === true && this.decidesGate(occurrence),
    );
    if (isOpen && occurrence.gate.phase === 'cleared' && this.decidesGate(occurrence)) {
      this.gates.put(occurrence.id, JSON.stringify(needsOf(occurrence.stream)), rankOf(occurrence));
    } else this.gates.remove(occurrence.id);
    if (hasEnded(occurrence.status)) this.#spent.add(entry);
    this.agenda.add(entry);
    // The next in line may have been waiting for this one, and the schedule for room to plan another.
    for (const next of occurrence.stream.overlap === 'skip' ? runs.open : runs.open.slice(0, 1)) this.agenda.add(next);
    if (this.#schedules.has(streamKey)) this.agenda.add(streamKey);
  }

  #setSeeking(entry: Entry, isSeeking: boolean): void {
    if (isSeeking ? this.seekers.add(entry) : this.seekers.delete(entry)) this.seekersVersion += 1;
  }

  #affected(entry: Entry): void {
    if ('job' in entry) {
      const { job, parent, tally, part } = entry;
      if (part) parent.parts[part] -= 1;
      entry.part = partOf(job, tally?.standing() ?? 'met');
      parent.parts[entry.part] += 1;
      if (this.decides(job) && parent.occurrence.gate.phase !== 'planned') this.agenda.add(entry);
    }
    this.agenda.add('job' in entry ? entry.parent : entry);
  }
}
