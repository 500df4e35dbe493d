import { parseTest, TESTED_STATUSES } from '../dependency-test.ts';
import type { JobId } from '../ids.ts';
import { nameKey, nearestName, quote } from '../names.ts';
import { dependencyOn, parseOffset, type Dependency } from '../plan/dependencies.ts';
import type { Follows, Predecessor, PredecessorKeys } from './control-schemas.ts';
import { describeLoop, findLoop } from './dependency-loop.ts';
import { errorAt, type Finding, type Path } from './finding.ts';
import type { StreamDefinition } from './workload-schema.ts';

/** An agent keeps this much of the history of the streams that its jobs follow. */
export const MAX_OFFSET_MS = 7 * 86_400_000;

/** One predecessor as it is written, with what it means. A job of its own stream has its name for an id. */
export interface Mention {
  readonly predecessor: Predecessor;
  readonly dependency?: Dependency;
  readonly path: Path;
  /** The position of the job that has it, from 0; undefined for the stream itself. */
  readonly job?: number;
}

/** The rules for the `follows` of one stream and its jobs. `path` leads to the stream. */
export function* checkFollows(stream: StreamDefinition, path: Path): Generator<Finding> {
  yield* checkJoins(stream.follows, [...path, 'follows']);
  for (const [index, { follows }] of stream.jobs.entries())
    yield* checkJoins(follows, [...path, 'jobs', index, 'follows']);
  const names = stream.jobs.map(({ name }) => name);
  const positions = new Map(names.map((name, index) => [nameKey(name), index]));
  const predecessors = names.map((): number[] => []);
  for (const { predecessor, dependency, job, path: at } of mentionsIn(stream, path)) {
    const fault = typeof predecessor === 'string' ? undefined : faultIn(predecessor, job === undefined);
    if (fault) yield errorAt(at, fault);
    else if (dependency?.kind === 'stream') {
      if (dependency.match === 'sameDay' && nameKey(dependency.stream) === nameKey(stream.name))
        yield errorAt(at, 'a stream cannot follow itself; for its run before this one, add "match: previous"');
    } else if (dependency && job !== undefined) {
      const position = positions.get(nameKey(dependency.job));
      if (position === undefined) yield errorAt(at, noSuchJob(stream.name, names, job, dependency.job));
      else predecessors[job]?.push(position);
    }
  }
  const loop = findLoop(predecessors);
  if (loop?.[0] === undefined) return;
  yield errorAt([...path, 'jobs', loop[0], 'follows'], describeLoop(loop.map((position) => names[position] ?? '')));
}

export function* mentionsIn(stream: StreamDefinition, path: Path): Generator<Mention> {
  for (const [place, { follows = [] }] of [stream, ...stream.jobs].entries()) {
    const job = place === 0 ? undefined : place - 1;
    const siblings = job === undefined ? undefined : (name: string): JobId => name as JobId;
    for (const [index, entry] of follows.entries()) {
      const at = [...path, ...(job === undefined ? [] : ['jobs', job]), 'follows', index];
      const members = typeof entry === 'string' ? undefined : entry.of;
      for (const [member, predecessor] of (members ?? [entry]).entries()) {
        const dependency = dependencyOn(predecessor, stream.name, siblings);
        yield { predecessor, dependency, job, path: members ? [...at, 'of', member] : at };
      }
    }
  }
}

function* checkJoins(follows: readonly Follows[] = [], path: Path): Generator<Finding> {
  for (const [index, entry] of follows.entries()) {
    if (typeof entry === 'string' || entry.of === undefined) continue;
    const { of: members, atLeast = 0, name, ...rest } = entry;
    const [other] = Object.keys(rest);
    if (other) yield errorAt([...path, index, other], `${quote(other)} belongs on an entry of "of", not beside it`);
    if (atLeast > members.length)
      yield errorAt([...path, index, 'atLeast'], `"atLeast" is ${atLeast}, but "of" lists only ${members.length}`);
    if (new Set(members.map((member) => nameKey(JSON.stringify(member)))).size < members.length)
      yield errorAt([...path, index, 'of'], '"of" lists one predecessor twice, which would count twice; remove one');
  }
}

function faultIn(keys: PredecessorKeys, isOnStream: boolean): string | undefined {
  const { job, stream, match, from, to, ifNone } = keys;
  const hasInterval = (from ?? to) !== undefined;
  if ('name' in keys) return '"name" is for a join; a predecessor is given by "job" or "stream"';
  if ('atLeast' in keys) return '"atLeast" needs "of", the list of predecessors to count';
  if (stream === undefined && job === undefined && match === undefined) return 'a dependency needs "job" or "stream"';
  if (stream === undefined && isOnStream && match === undefined) return 'say which stream the job is in, with "stream"';
  if (stream === undefined && match === undefined && !hasInterval && ifNone) return '"ifNone" is for another stream';
  if (hasInterval !== ((match ?? (hasInterval ? 'interval' : '')) === 'interval'))
    return '"from" and "to" go with "match: interval", which needs at least one of them';
  if (parseOffset(from) > parseOffset(to)) return '"from" is later than "to"; an earlier time is written as -2h';
  if (Math.max(-parseOffset(from), parseOffset(to)) > MAX_OFFSET_MS) return 'an interval reaches at most 7d either way';
  const test = keys.if === undefined ? undefined : parseTest(keys.if);
  if (test?.kind === 'malformed') return `"if" must list statuses, or be a condition such as RC = 4: ${test.message}`;
  if (test?.kind === 'named' && job === undefined)
    return `"if" on a stream must list statuses: ${quote(test.names[0])} is not one of ${TESTED_STATUSES.join(', ')}`;
  return test?.kind === 'return-code' && job === undefined ? 'a stream has no return code; name a "job"' : undefined;
}

function noSuchJob(stream: string, names: readonly string[], job: number, wanted: string): string {
  const nearest = quote(nearestName(wanted, names.toSpliced(job, 1)) ?? names[job]);
  const [, other, inIt] = /^(.+)\.(.+)$/.exec(wanted) ?? [];
  const hint = other ? `, and a job of another stream is written { stream: ${other}, job: ${inIt ?? ''} }` : '';
  return `job ${quote(names[job])} follows ${quote(wanted)}, which is not in stream ${quote(stream)}; the nearest name is ${nearest}${hint}`;
}
