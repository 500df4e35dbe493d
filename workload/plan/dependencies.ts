import type { Follows, Predecessor } from '../definitions/control-schemas.ts';
import { parseDuration } from '../duration.ts';
import type { JobId } from '../ids.ts';
import { nameKey } from '../names.ts';

interface Conditions {
  /** What the predecessor must have come to. Unset: it must have ended well. */
  readonly if?: string;
  /** The dependencies with one `index` are met together when `atLeast` of them are. */
  readonly join?: { readonly index: number; readonly atLeast: number };
}

/** On a run of a stream, or one job in it. It names no record, since that may not exist yet. */
export interface OutsideDependency extends Conditions {
  readonly kind: 'stream';
  readonly stream: string;
  readonly job?: string;
  readonly match: 'sameDay' | 'previous' | 'interval';
  /** For an interval: milliseconds from the scheduled time. */
  readonly from?: number;
  readonly to?: number;
  readonly ifNone: 'wait' | 'run';
}

export type Dependency = (Conditions & { readonly kind: 'job'; readonly job: JobId }) | OutsideDependency;

/** Finds the jobs of a job's own occurrence. A stream has none: to it, a name alone is another stream. */
export type Siblings = (name: string) => JobId | undefined;

/** The records for a `follows` list that has passed its checks. */
export function dependenciesOf(follows: readonly Follows[] = [], ownStream: string, siblings?: Siblings): Dependency[] {
  return follows.flatMap((entry, index) => {
    if (typeof entry === 'string' || entry.of === undefined) return dependencyOn(entry, ownStream, siblings) ?? [];
    const join = { index, atLeast: entry.atLeast ?? entry.of.length };
    return entry.of.flatMap((member) => {
      const dependency = dependencyOn(member, ownStream, siblings);
      return dependency ? [{ ...dependency, join }] : [];
    });
  });
}

export function dependencyOn(predecessor: Predecessor, ownStream: string, siblings?: Siblings): Dependency | undefined {
  const keys =
    typeof predecessor !== 'string' ? predecessor : siblings ? { job: predecessor } : { stream: predecessor };
  const { job, stream = ownStream, from, to } = keys;
  const condition = keys.if === undefined ? {} : { if: keys.if };
  const match = keys.match ?? ((from ?? to) === undefined ? 'sameDay' : 'interval');
  if (siblings && job !== undefined && match === 'sameDay' && nameKey(stream) === nameKey(ownStream)) {
    const id = siblings(job);
    return id && { kind: 'job', job: id, ...condition };
  }
  const ifNone = (keys.ifNone ?? (match === 'previous' ? 'run' : 'wait')) === 'run' ? 'run' : 'wait';
  const interval = match === 'interval' && { from: parseOffset(from), to: parseOffset(to) };
  return { kind: 'stream', stream, ...(job !== undefined && { job }), match, ...interval, ifNone, ...condition };
}

export function parseOffset(text = '0s'): number {
  return text.startsWith('-') ? -parseDuration(text) : parseDuration(text);
}
