import { notBefore } from '../../calendar/day-times.ts';
import { secondsOf } from '../../calendar/zoned-time.ts';
import type { Follows, Predecessor, PredecessorKeys } from '../../definitions/control-schemas.ts';
import type { ClockMoment } from '../../moment.ts';
import { nameKey } from '../../names.ts';
import { inFolder, parseName, qualified, withoutFolder, type FullName } from './names.ts';
import { append, type Reading } from './reading.ts';
import { asDuration, readMinutes, readNumber, readTime } from './times.ts';

export type Matching =
  | Pick<PredecessorKeys, 'match' | 'from' | 'to'>
  /** Times of day, which become an interval once the stream's own time is known. */
  | { readonly first: ClockMoment; readonly last: ClockMoment };

/** A dependency on another run. Which run is settled at the end of the stream, whose MATCHING may come later. */
export interface OpenFollows {
  readonly keys: PredecessorKeys;
  readonly matching?: Matching;
  readonly at: number;
}

/** A job or a stream, while its dependencies are read. */
export interface Follower {
  readonly owner: { follows?: Follows[] };
  readonly isJob: boolean;
  readonly workstation?: string;
  readonly stream: FullName;
  readonly open: OpenFollows[];
}

export function readFollows(reading: Reading, follower: Follower): void {
  reading.scanner.list(() => {
    const at = reading.scanner.offset;
    append(reading.migration, follower.owner, 'follows', readPredecessor(reading, follower), at);
  });
}

/** `JOIN name n|ALL OF ... ENDJOIN`. */
export function readJoin(reading: Reading, follower: Follower, at: number): void {
  const { scanner, migration } = reading;
  const name = scanner.word("the join's name");
  const atLeast = scanner.keyword('ALL') ? 0 : readNumber(scanner, 'a number, or ALL');
  scanner.oneOf('OF');
  if (scanner.next === 'DESCRIPTION') migration.noEffect(scanner.offset, "a join's DESCRIPTION", 'it is left out');
  if (scanner.keyword('DESCRIPTION')) scanner.string('the description', true);
  const members: { follows?: Follows[] } = {};
  while (scanner.oneOf('FOLLOWS', 'ENDJOIN') === 'FOLLOWS') readFollows(reading, { ...follower, owner: members });
  const of = (members.follows ?? []) as Predecessor[];
  append(migration, follower.owner, 'follows', { name, ...(atLeast > 0 && { atLeast }), of }, at);
}

export function readMatching(reading: Reading): Matching | undefined {
  const { scanner } = reading;
  const kind = scanner.keyword('SAMEDAY', 'PREVIOUS', 'RELATIVE', 'FROM');
  if (kind === undefined) return undefined;
  if (kind === 'SAMEDAY' || kind === 'PREVIOUS') return kind === 'PREVIOUS' ? { match: 'previous' } : {};
  const pair = <Value>(read: () => Value): [Value, Value] => {
    const first = read();
    scanner.oneOf('TO');
    return [first, read()];
  };
  if (kind === 'FROM') {
    const [first, last] = pair(() => readSignedTime(reading));
    return { first, last };
  }
  scanner.oneOf('FROM');
  const [from, to] = pair(() => asDuration((scanner.match(/[-+]/y)?.[0] === '-' ? -1 : 1) * readMinutes(scanner)));
  return { match: 'interval', from, to };
}

/** `times` are those of the stream's run cycles. */
export function settleMatching(
  { migration, startOfDay }: Reading,
  { keys, matching, at }: OpenFollows,
  usual: Matching,
  times: string[],
): void {
  const chosen = matching ?? usual;
  const [own, other] = new Set(times);
  const inItsDay = (time: string): number => notBefore(secondsOf(time), secondsOf(startOfDay));
  if (!('first' in chosen)) Object.assign(keys, chosen);
  else if (own === undefined || other !== undefined)
    migration.error(at, 'FROM ... TO is supported only where all run cycles have one time; write RELATIVE FROM ... TO');
  else {
    const [from, to] = [chosen.first, chosen.last].map(({ time, days }) =>
      asDuration(days * 1440 + (inItsDay(time) - inItsDay(own)) / 60),
    );
    Object.assign(keys, { match: 'interval', from, to });
  }
}

function readSignedTime(reading: Reading): ClockMoment {
  const moment = readTime(reading);
  return { ...moment, days: moment.days - Number(reading.scanner.match(/-\s*(\d{1,2})\s*DAYS?\b/iy)?.[1] ?? 0) };
}

function readPredecessor(reading: Reading, follower: Follower): Predecessor {
  const { scanner } = reading;
  const [at, written] = [scanner.offset, scanner.word('a job or a stream')];
  const [matching, condition] = [readMatching(reading), readIf(reading)];
  if (written.includes('::')) {
    reading.migration.error(at, 'a dependency on another network is not supported; follow a stream of this one');
    return { stream: written };
  }
  const period = written.indexOf('.', written.indexOf('#') + 1);
  const target = parseName(scanner, period < 0 ? written : written.slice(0, period), 'a job or a stream', at);
  const job = period < 0 || written.endsWith('.@') ? undefined : withoutFolder(written.slice(period + 1));
  const { stream: own, isJob, workstation } = follower;
  const isOwn = nameKey(qualified(target, own.workstation)) === nameKey(qualified(own));
  const sibling =
    period < 0 && target.workstation === undefined
      ? target.name
      : isOwn && !matching
        ? job && inFolder(written.slice(period + 1))
        : undefined;
  if (isJob && sibling !== undefined) return condition ? { job: sibling, ...condition } : sibling;
  // In IBM's plan, a dependency on a stream that does not run that day is left out.
  const stream = isOwn ? qualified(own) : qualified(target, workstation);
  const keys: PredecessorKeys = { stream, ...(job && { job }), ifNone: 'runIfDefined', ...condition };
  follower.open.push({ keys, matching, at });
  return keys;
}

function readIf({ scanner }: Reading): { if: string } | undefined {
  if (!scanner.keyword('IF')) return undefined;
  const names = [];
  do names.push(scanner.stringOrWord('a status or a condition'));
  while (scanner.sign('|'));
  return { if: names.join(' | ') };
}
