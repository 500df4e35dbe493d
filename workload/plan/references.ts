import { nameKey } from '../names.ts';
import type { OutsideDependency } from './dependencies.ts';
import type { Entry, JobEntry, OccurrenceEntry } from './entries.ts';
import type { Occurrence } from './records.ts';
import type { Edge, EdgeVerdict } from './tally.ts';
import { verdictOnJob, verdictOnOccurrence } from './verdict.ts';

/** Asks for the run of a stream that is scheduled closest before `anchor`, else closest after, within the limits. */
export interface Search {
  readonly streamKey: string;
  readonly from: number;
  readonly anchor: number;
  readonly to: number;
}

/** The dependencies of one occurrence that mean the same run of a stream. The choice follows the plan as it changes. */
export interface Reference extends Search {
  readonly owner: OccurrenceEntry;
  readonly edges: Edge<Entry>[];
  /** The store has been searched, so no run that has left memory is a better match. */
  searched: boolean;
  best?: OccurrenceEntry;
}

/** Groups the outside edges of an occurrence and its jobs. */
export function referencesOf(owner: OccurrenceEntry): Reference[] {
  const references = new Map<string, Reference>();
  for (const edge of [owner, ...owner.jobs].flatMap(({ tally }) => tally?.edges ?? [])) {
    if (edge.dependency.kind !== 'stream') continue;
    const search = searchFor(edge.dependency, owner.occurrence);
    const key = JSON.stringify(search);
    const reference = references.get(key) ?? { ...search, owner, edges: [], searched: false };
    reference.edges.push(edge);
    references.set(key, reference);
  }
  return [...references.values()];
}

export function isBetter(reference: Reference, candidate: OccurrenceEntry): boolean {
  const { from, anchor, to, owner, best } = reference;
  const at = candidate.occurrence.scheduledAt;
  if (candidate === owner || at < from || at > to) return false;
  if (best === undefined) return true;
  const held = best.occurrence.scheduledAt;
  return at <= anchor ? held > anchor || at > held : at < held;
}

/** `knownThrough`: every run of the stream up to then is known here. Until that covers it, a choice would be a guess. */
export function outsideVerdict(reference: Reference, edge: Edge<Entry>, knownThrough: number): EdgeVerdict {
  const { job, ifNone } = edge.dependency as OutsideDependency;
  const { searched, anchor, to, best } = reference;
  if (!searched || knownThrough < anchor) return 'unresolved';
  if (best === undefined) return ifNone === 'run' && knownThrough >= to ? 'met' : 'pending';
  if (job === undefined) return verdictOnOccurrence(best.occurrence, edge.test);
  const target = jobNamed(best, job);
  if (target) return verdictOnJob(target.job, edge.test);
  return ifNone === 'run' ? 'met' : 'pending';
}

export function jobNamed(entry: OccurrenceEntry, name: string): JobEntry | undefined {
  entry.byName ??= new Map(entry.jobs.map((job) => [nameKey(job.job.definition.name), job]));
  return entry.byName.get(nameKey(name));
}

function searchFor(dependency: OutsideDependency, { stream, scheduledAt, terms }: Occurrence): Search {
  const streamKey = nameKey(dependency.stream);
  const { match, from = 0, to = 0 } = dependency;
  const limits = {
    sameDay: { from: terms.dayStart, to: terms.dayEnd - 1 },
    previous: { from: 0, to: scheduledAt - Number(streamKey === nameKey(stream.name)) },
    interval: { from: scheduledAt + from, to: scheduledAt + to },
  }[match];
  return { streamKey, ...limits, anchor: Math.max(limits.from - 1, Math.min(scheduledAt, limits.to)) };
}
