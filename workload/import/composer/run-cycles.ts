import type { RunCycle } from '../../calendar/calendar-schema.ts';
import type { StreamDefinition } from '../../definitions/workload-schema.ts';
import { formatMoment, parseMoment, type ClockMoment } from '../../moment.ts';
import { qualified, readName } from './names.ts';
import { attempt, readClause, setOnce, unknownKeyword, type Clauses, type Reading } from './reading.ts';
import { LIMIT_CLAUSES } from './start-clauses.ts';
import { addDays, asDuration, DATE, readDate, readMinutes, readTime } from './times.ts';

/** One ON or EXCEPT. Each of its sources of days becomes a cycle. */
export interface CycleDraft {
  readonly owner: RunCycle;
  readonly sources: RunCycle[];
  readonly at: number;
  /** AT, which also holds the run back, or SCHEDTIME. */
  start?: ClockMoment & { readonly holds: boolean };
  isJsuntil?: boolean;
}

const WEEKDAYS = ['MO', 'TU', 'WE', 'TH', 'FR', 'SA', 'SU'];
const NAMED_RULES: Record<string, string> = {
  EVERYDAY: 'FREQ=DAILY',
  WEEKDAYS: 'FREQ=WEEKLY;BYDAY=MO,TU,WE,TH,FR',
  WORKDAYS: 'FREQ=DAILY;BYWORKDAY',
};
const FREE_DAY_RULES = { FDIGNORE: 'skip', FDNEXT: 'after', FDPREV: 'before' } as const;
const SHIFT = /([-+])\s*(\d{1,3})\s*(DAY|WEEKDAY|WORKDAY)S?\b/iy;

const HEAD_CLAUSES: Clauses<CycleDraft> = {
  VALIDFROM: (reading, { owner }, at) => setOnce(reading, owner, 'validFrom', readDate(reading), at),
  // That day itself is left out.
  VALIDTO: (reading, { owner }, at) => setOnce(reading, owner, 'validTo', addDays(readDate(reading), -1), at),
  DESCRIPTION: ({ scanner }, { owner }) => (owner.description = scanner.string('the description', true)),
  VARTABLE: (reading, { owner }, at) =>
    setOnce(reading, owner, 'table', qualified(readName(reading.scanner, 'a table')), at),
};

const TIME_CLAUSES: Clauses<CycleDraft> = {
  ...LIMIT_CLAUSES,
  AT: (reading, draft, at) => setOnce(reading, draft, 'start', { ...readTime(reading), holds: true }, at),
  SCHEDTIME: (reading, draft, at) => setOnce(reading, draft, 'start', readSchedtime(reading, at), at),
  JSUNTIL(reading, draft, at) {
    LIMIT_CLAUSES.UNTIL?.(reading, draft, at);
    draft.isJsuntil = true;
  },
  EVERY: (reading, { owner }, at) => setOnce(reading, owner, 'every', asDuration(readMinutes(reading.scanner)), at),
  EVERYENDTIME(reading, { owner, start }, at) {
    const { time, days } = readTime(reading);
    if (days - (start?.days ?? 0) > Number(time < (start?.time ?? '00:00')))
      reading.scanner.fail('repeats for 24 hours or more are not supported; give each day a run cycle', at);
    setOnce(reading, owner, 'until', time, at);
  },
};

export function readSchedtime(reading: Reading, at: number): CycleDraft['start'] {
  reading.migration.warn(at, 'SCHEDTIME is read as the time of the run, so its jobs do not start before then');
  return { ...readTime(reading), holds: false };
}

export function readCycle(reading: Reading, at: number, exclude: boolean): CycleDraft {
  const { scanner } = reading;
  const draft: CycleDraft = { owner: {}, sources: [], at };
  if (scanner.keyword('RUNCYCLE')) draft.owner.name = scanner.word("the run cycle's name");
  while (readClause(reading, HEAD_CLAUSES, draft));
  scanner.list(() => readSource(reading, draft.sources));
  const rule = scanner.keyword('FDIGNORE', 'FDNEXT', 'FDPREV');
  if (rule) draft.owner.freeDay = FREE_DAY_RULES[rule];
  if (exclude) draft.owner.exclude = true;
  if (!scanner.sign('(')) return draft;
  while (readClause(reading, TIME_CLAUSES, draft));
  attempt(reading, () => scanner.sign(')') || unknownKeyword(scanner, Object.keys(TIME_CLAUSES), 'a time or ")"'));
  return draft;
}

/** The cycles of one draft. `usual` is the stream's own AT or SCHEDTIME. */
export function cyclesOf(
  { migration }: Reading,
  draft: CycleDraft,
  stream: StreamDefinition,
  usual: CycleDraft['start'],
): RunCycle[] {
  const { owner, start = owner.exclude ? undefined : usual } = draft;
  const times: RunCycle = start ? { at: start.time } : {};
  if (start?.zone !== undefined && start.zone !== stream.timezone)
    migration.error(draft.at, "the time of a run must be in its stream's zone; give the stream that TIMEZONE");
  if (start && start.days > 0) {
    times.dayOffset = start.days;
    // Limits count from the day that was picked, and here from the day of the run.
    for (const key of ['latestStart', 'deadline'] as const) {
      const limit = parseMoment(owner[key] ?? stream[key] ?? '+0s');
      if (limit.kind === 'after') continue;
      if (limit.days < start.days)
        migration.error(
          draft.at,
          `its ${key === 'deadline' ? 'DEADLINE' : 'UNTIL'} is days before its run; add +${start.days} DAYS`,
        );
      else times[key] = formatMoment({ ...limit, days: limit.days - start.days });
    }
  }
  if (start?.holds && ![undefined, start.days === 0 && start.time].includes(stream.earliestStart))
    times.earliestStart = '+0s';
  return draft.sources.map((source) => migration.place({ ...owner, ...source, ...times }, draft.at));
}

export function usesWorkDays({ rule = '', freeDay, shift = '' }: RunCycle): boolean {
  return freeDay !== undefined || /BY(WORK|FREE)DAY/i.test(rule) || shift.includes('workday');
}

function readSource(reading: Reading, sources: RunCycle[]): void {
  const { scanner } = reading;
  const { next } = scanner;
  const last = sources.at(-1);
  if (scanner.sees('"'))
    sources.push({
      rule: scanner
        .string('the rule')
        .replace(/[;\s]$/, '')
        .toUpperCase(),
    });
  else if (DATE.test(next) || /^\d+\//.test(next)) {
    const date = readDate(reading);
    if (last?.dates) last.dates.push(date);
    else sources.push({ dates: [date] });
  } else if (WEEKDAYS.includes(next)) {
    const days = [scanner.word('a day').toUpperCase()];
    for (let more; (more = scanner.match(/,\s*(MO|TU|WE|TH|FR|SA|SU)(?![\w/-])/iy));)
      days.push(more[1]?.toUpperCase() ?? '');
    sources.push({ rule: `FREQ=WEEKLY;BYDAY=${days.join()}` });
  } else if (Object.hasOwn(NAMED_RULES, next)) sources.push({ rule: NAMED_RULES[scanner.word('a day').toUpperCase()] });
  else if (next === '$RCG') scanner.fail('run cycle groups are not supported; write their cycles in the stream');
  else if (!scanner.keyword('REQUEST')) sources.push(readCalendar(reading));
}

function readCalendar({ scanner }: Reading): RunCycle {
  if (scanner.next === '') scanner.expected('days, dates, a calendar or a rule');
  const calendar = qualified(readName(scanner, 'a calendar'));
  const [, sign, count, unit] = scanner.match(SHIFT) ?? [];
  return unit ? { calendar, shift: `${sign ?? ''}${Number(count)} ${unit.toLowerCase()}s` } : { calendar };
}
