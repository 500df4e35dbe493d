import type { JobId } from '../ids.ts';
import { dependenciesOf } from './dependencies.ts';
import type { Entry, JobEntry, OccurrenceEntry } from './entries.ts';
import { isBetter, jobNamed, outsideVerdict, referencesOf, type Reference } from './references.ts';
import { Tally, type Edge, type EdgeVerdict } from './tally.ts';
import { verdictOnJob } from './verdict.ts';

export interface GraphSurroundings {
  jobEntry(id: JobId): JobEntry;
  runsOf(streamKey: string): Iterable<OccurrenceEntry>;
  knownThrough(streamKey: string): number;
  /** The verdict on one of its dependencies has changed. */
  affected(entry: Entry): void;
  /** No reference means it any more. */
  unreferenced(entry: OccurrenceEntry): void;
}

/** Keeps the verdict on every dependency up to date, touching only the edges of what has changed. */
export class DependencyGraph {
  /** The references that wait for the store to be searched. */
  readonly unsearched = new Set<Reference>();
  readonly #active = new Map<string, Set<Reference>>();
  readonly #referenceOf = new WeakMap<Edge<Entry>, Reference>();

  constructor(private readonly around: GraphSurroundings) {}

  add(parent: OccurrenceEntry): void {
    const { follows, name } = parent.occurrence.stream;
    if (follows) parent.tally = new Tally<Entry>(parent, dependenciesOf(follows, name));
    for (const entry of parent.jobs) {
      if (entry.job.dependencies.length === 0) continue;
      entry.tally = new Tally<Entry>(entry, entry.job.dependencies);
      for (const edge of entry.tally.edges) {
        if (edge.dependency.kind === 'job')
          (this.around.jobEntry(edge.dependency.job).dependents ??= new Set()).add(edge);
      }
    }
    for (const entry of parent.jobs) this.rejudge(entry);
    for (const reference of referencesOf(parent)) {
      parent.references.push(reference);
      for (const edge of reference.edges) this.#referenceOf.set(edge, reference);
    }
    for (const reference of this.#active.get(parent.streamKey) ?? []) {
      if (isBetter(reference, parent)) this.#point(reference, parent);
    }
  }

  /** Call once the occurrence is out of `runsOf`. */
  remove(entry: OccurrenceEntry): void {
    this.follow(entry, false);
    for (const reference of [...entry.referrers]) this.#startOver(reference);
  }

  /** Only an occurrence that is due and has not ended looks for the runs that it depends on. */
  follow({ references }: OccurrenceEntry, wanted: boolean): void {
    for (const reference of references) {
      const active = this.#active.get(reference.streamKey) ?? new Set();
      if (active.has(reference) === wanted) continue;
      if (wanted) {
        this.#active.set(reference.streamKey, active.add(reference));
        this.#startOver(reference);
      } else {
        active.delete(reference);
        this.unsearched.delete(reference);
        reference.searched = false;
        this.#point(reference, undefined);
      }
    }
  }

  searched(reference: Reference): void {
    reference.searched = this.unsearched.delete(reference);
    this.#judgeAll(reference.edges);
  }

  jobChanged({ dependents }: JobEntry): void {
    if (dependents) this.#judgeAll(dependents);
  }

  occurrenceChanged({ referrers }: OccurrenceEntry): void {
    for (const { edges } of referrers) this.#judgeAll(edges);
  }

  knowledgeChanged(streamKey: string): void {
    for (const { edges } of this.#active.get(streamKey) ?? []) this.#judgeAll(edges);
  }

  rejudge({ tally }: Entry): void {
    if (tally) this.#judgeAll(tally.edges);
  }

  referenceOf(edge: Edge<Entry>): Reference | undefined {
    return this.#referenceOf.get(edge);
  }

  #startOver(reference: Reference): void {
    reference.searched = false;
    this.unsearched.add(reference);
    const trial: Reference = { ...reference, best: undefined };
    for (const entry of this.around.runsOf(reference.streamKey)) if (isBetter(trial, entry)) trial.best = entry;
    this.#point(reference, trial.best);
  }

  #point(reference: Reference, target: OccurrenceEntry | undefined): void {
    const earlier = reference.best;
    reference.best = target;
    earlier?.referrers.delete(reference);
    target?.referrers.add(reference);
    for (const edge of reference.edges) {
      const { job } = edge.dependency;
      const [before, after] = [earlier, target].map((entry) => (entry && job ? jobNamed(entry, job) : undefined));
      before?.dependents?.delete(edge);
      if (after) (after.dependents ??= new Set()).add(edge);
    }
    if (earlier?.referrers.size === 0) this.around.unreferenced(earlier);
    this.#judgeAll(reference.edges);
  }

  #judgeAll(edges: Iterable<Edge<Entry>>): void {
    for (const edge of edges) if (edge.owner.tally?.set(edge, this.#verdict(edge))) this.around.affected(edge.owner);
  }

  #verdict(edge: Edge<Entry>): EdgeVerdict {
    const { dependency, owner, test } = edge;
    if (dependency.kind === 'stream') {
      const reference = this.#referenceOf.get(edge);
      return reference ? outsideVerdict(reference, edge, this.around.knownThrough(reference.streamKey)) : 'unresolved';
    }
    const { job } = this.around.jobEntry(dependency.job);
    const { wave = 0, awaits } = 'job' in owner ? owner.job.marks : {};
    // Its decider has not yet heard of the rerun, so its result is that of the run before.
    if (awaits?.includes(job.position) && (job.marks.wave ?? 0) < wave) return 'pending';
    return verdictOnJob(job, test);
  }
}
