import type { StreamDefinition } from '../../definitions/workload-schema.ts';
import { formatMoment, MOMENT_KEYS, parseMoment, zoneOf } from '../../moment.ts';
import { markReferences } from '../command-keys.ts';
import { readMatching, settleMatching, type Matching } from './follows.ts';
import { qualified, readName } from './names.ts';
import { setOnce, type Clauses, type Reading } from './reading.ts';
import { cyclesOf, readCycle, readSchedtime, usesWorkDays, type CycleDraft } from './run-cycles.ts';
import { settleSiblings } from './siblings.ts';
import { LIMIT_CLAUSES, START_CLAUSES, type Starter } from './start-clauses.ts';
import { addDays, readDate, readNumber, readZoneName } from './times.ts';

export interface StreamDraft extends Starter<StreamDefinition> {
  readonly cycles: CycleDraft[];
  schedtime?: CycleDraft['start'];
  matching?: Matching;
}

const keep =
  (keyword: string, hasText = false): Clauses<StreamDraft>[string] =>
  ({ scanner, migration }, { owner }, at) =>
    migration.keep(owner, at, keyword, hasText ? JSON.stringify(scanner.stringOrWord('a value')) : '');

const zone: Clauses<StreamDraft>[string] = (reading, { owner }, at) =>
  setOnce(reading, owner, 'timezone', readZoneName(reading), at);

/** The keywords between a stream's name and its colon. */
export const STREAM_CLAUSES: Clauses<StreamDraft> = {
  ...START_CLAUSES,
  ON: (reading, { cycles }, at) => cycles.push(readCycle(reading, at, false)),
  EXCEPT: (reading, { cycles }, at) => cycles.push(readCycle(reading, at, true)),
  DESCRIPTION: ({ scanner }, { owner }) => (owner.description = scanner.string('the description', true)),
  TIMEZONE: zone,
  TZ: zone,
  DRAFT: (_reading, { owner }) => (owner.status = 'pending'),
  VALIDFROM: (reading, { owner }, at) => setOnce(reading, owner, 'validFrom', readDate(reading), at),
  VALIDTO: (reading, { owner }, at) => setOnce(reading, owner, 'validTo', addDays(readDate(reading), -1), at),
  VARTABLE: (reading, { owner }, at) =>
    setOnce(reading, owner, 'table', qualified(readName(reading.scanner, 'a table')), at),
  FREEDAYS(reading, { owner }, at) {
    setOnce(reading, owner, 'calendar', qualified(readName(reading.scanner, 'a calendar')), at);
    for (let day; (day = reading.scanner.keyword('-SA', '-SU'));)
      owner.freeWeekdays = (owner.freeWeekdays ?? (['sat', 'sun'] as const)).filter(
        (free) => free !== (day === '-SA' ? 'sat' : 'sun'),
      );
  },
  SCHEDTIME: (reading, draft, at) => setOnce(reading, draft, 'schedtime', readSchedtime(reading, at), at),
  JSUNTIL(reading, draft, at) {
    LIMIT_CLAUSES.UNTIL?.(reading, draft, at);
    draft.owner.latestStartOf = 'stream';
  },
  CARRYFORWARD: (_reading, { owner }) => (owner.carryForward = true),
  MATCHING: (reading, draft, at) =>
    setOnce(
      reading,
      draft,
      'matching',
      readMatching(reading) ?? reading.scanner.expected('SAMEDAY, PREVIOUS, RELATIVE or FROM'),
      at,
    ),
  LIMIT: (reading, { owner }, at) =>
    setOnce(reading, owner, 'limit', readNumber(reading.scanner, 'a number of jobs'), at),
  ONOVERLAP(reading, { owner }, at) {
    const rule = reading.scanner.oneOf('PARALLEL', 'ENQUEUE', 'DONOTSTART');
    setOnce(
      reading,
      owner,
      'overlap',
      ({ PARALLEL: 'parallel', ENQUEUE: 'queue', DONOTSTART: 'skip' } as const)[rule],
      at,
    );
    if (rule === 'DONOTSTART') owner.overlapWait = '4m';
  },
  STARTCOND({ scanner }, _draft, at) {
    scanner.through(/(?=^\s*:)|$(?![^])/gm, 'the colon');
    scanner.fail('STARTCOND is not supported; export the stream without it, and give it "triggers" or "opens"', at);
  },
  KEYSCHED: keep('KEYSCHED'),
  ISSERVICE: keep('ISSERVICE'),
  ...Object.fromEntries(
    ['NAME', 'DESCRIPTION', 'TAGS'].map((part) => [`SERVICE${part}`, keep(`SERVICE${part}`, true)]),
  ),
};

/** Settles what depends on several of a stream's keywords, which may come in any order. */
export function finishStream(reading: Reading, draft: StreamDraft): StreamDefinition {
  const { owner: stream, cycles: drafts, matching = {} } = draft;
  const own = stream.earliestStart === undefined ? undefined : parseMoment(stream.earliestStart);
  const usual = own?.kind === 'clock' ? { ...own, holds: true } : draft.schedtime;
  const zoned = [usual, ...drafts.map(({ start }) => start)].find((start) => start?.zone)?.zone;
  const hadZone = stream.timezone !== undefined;
  if (zoned) stream.timezone ??= zoned;
  if (own?.kind === 'clock' && own.zone === stream.timezone)
    stream.earliestStart = formatMoment({ ...own, zone: undefined });

  const cycles = drafts.flatMap((one) => cyclesOf(reading, one, stream, usual));
  if (cycles.some(({ exclude }) => !exclude)) stream.runCycles = cycles;
  else
    for (const { at } of drafts.filter(({ owner }) => owner.exclude))
      reading.migration.noEffect(at, 'EXCEPT', 'the stream runs only on request');
  if (stream.calendar === undefined && stream.runCycles?.some(usesWorkDays)) stream.optionalCalendar = 'HOLIDAYS';
  settleJsuntil(reading, draft);
  const times = (stream.runCycles ?? []).flatMap(({ exclude, every, at = reading.startOfDay }) =>
    exclude ? [] : every ? [at, ''] : at,
  );
  for (const open of draft.open) settleMatching(reading, open, matching, times);
  settleSiblings(reading, stream);
  warnOfTimes(reading, draft, hadZone);
  markReferences(stream);
  return stream;
}

function settleJsuntil({ migration }: Reading, { owner: stream, cycles }: StreamDraft): void {
  const limited = cycles.filter(({ owner }) => owner.latestStart !== undefined);
  const kinds = new Set(limited.map(({ isJsuntil = false }) => isJsuntil));
  if (stream.latestStart !== undefined) kinds.add(stream.latestStartOf === 'stream');
  if (kinds.has(true)) stream.latestStartOf = 'stream';
  if (kinds.size > 1)
    migration.error(limited[0]?.at ?? 0, 'UNTIL and JSUNTIL in one stream are not supported; use one of them');
}

/** IBM's manuals leave these open. */
function warnOfTimes({ migration }: Reading, { owner: stream, cycles }: StreamDraft, hadZone: boolean): void {
  const moments = stream.jobs.flatMap((job) => MOMENT_KEYS.flatMap((key) => job[key] ?? []));
  const warn = (message: string): void => migration.warn(migration.offsetOf(stream, []), message);
  if (!hadZone && stream.timezone && (moments.some((moment) => !zoneOf(moment)) || cycles.length > 1))
    warn(
      `all times of this stream that name no zone are read in ${stream.timezone}, as its start is; give the others a TZ`,
    );
  if (moments.length > 0 && stream.runCycles?.some(({ dayOffset }) => dayOffset))
    warn('the times of its jobs count from the day on which it starts, with its +n DAYS already added');
  const starts = new Set(
    stream.runCycles?.flatMap(({ exclude, every, at = '00:00' }) => (exclude ? [] : every ? '' : at)),
  );
  for (const { owner, start, at } of cycles) {
    if (owner.exclude && start && !starts.has('') && !starts.has(start.time))
      migration.warn(
        at,
        `this excludes only runs at ${start.time}, and there are none; for whole days, give it no time`,
      );
  }
}
