import { likelyName, quote } from '../names.ts';
import { isCalendarDate } from '../wall-clock.ts';
import type { ClockFields } from './day-times.ts';
import { dayOf } from './days.ts';
import { malformed } from './malformed.ts';
import { sortedOnce } from './sorted-numbers.ts';
import { secondsOf } from './zoned-time.ts';

const FREQUENCIES = ['DAILY', 'WEEKLY', 'MONTHLY', 'YEARLY'] as const;
const DAY_NAMES = ['MO', 'TU', 'WE', 'TH', 'FR', 'SA', 'SU'];
const FLAGS = ['BYWORKDAY', 'BYFREEDAY'];

/** The least and the most of each list. Those that go below zero count from the end, and have no zero. */
const LISTS = {
  BYMONTH: [1, 12],
  BYMONTHDAY: [-31, 31],
  BYYEARDAY: [-366, 366],
  BYWEEKNO: [-53, 53],
  BYSETPOS: [-366, 366],
  BYHOUR: [0, 23],
  BYMINUTE: [0, 59],
  BYSECOND: [0, 59],
} as const;
const PARTS = ['FREQ', 'INTERVAL', 'COUNT', 'UNTIL', 'WKST', 'BYDAY', ...Object.keys(LISTS), ...FLAGS];

export interface Rule {
  readonly frequency: (typeof FREQUENCIES)[number];
  readonly interval: number;
  readonly count?: number;
  readonly until?: { readonly day: number; readonly second?: number; readonly utc: boolean };
  readonly weekStart: number;
  readonly weekdays?: readonly { readonly weekday: number; readonly ordinal?: number }[];
  readonly months?: readonly number[];
  readonly monthDays?: readonly number[];
  readonly yearDays?: readonly number[];
  readonly weeks?: readonly number[];
  readonly positions?: readonly number[];
  readonly dayKind?: 'work' | 'free';
  readonly clock?: ClockFields;
}

/** Reads an RRULE of RFC 5545. */
export function parseRule(text: string): Rule {
  const parts = partsOf(text);
  const read = <Value>(name: string, parse: (value: string, name: string) => Value): Value | undefined => {
    const value = parts.get(name);
    return value === undefined ? undefined : parse(value, name);
  };
  const list = (name: keyof typeof LISTS): number[] | undefined =>
    read(name, (value) => sortedOnce(value.split(',').map((item) => numberOf(item, name, LISTS[name]))));
  const [hours, minutes, seconds] = [list('BYHOUR'), list('BYMINUTE'), list('BYSECOND')];
  const rule: Rule = {
    frequency: frequencyOf(parts.get('FREQ')),
    interval: read('INTERVAL', (value, name) => numberOf(value, name, [1, 999])) ?? 1,
    count: read('COUNT', (value, name) => numberOf(value, name, [1, 10_000])),
    until: read('UNTIL', untilOf),
    weekStart: read('WKST', weekdayNamed) ?? 0,
    weekdays: read('BYDAY', (value) => value.split(',').map(byDay)),
    months: list('BYMONTH'),
    monthDays: list('BYMONTHDAY'),
    yearDays: list('BYYEARDAY'),
    weeks: list('BYWEEKNO'),
    positions: list('BYSETPOS'),
    dayKind: parts.has('BYWORKDAY') ? 'work' : read('BYFREEDAY', () => 'free' as const),
    clock: hours && { hours, minutes: minutes ?? [0], seconds: seconds ?? [0] },
  };
  const conflict = conflictIn(rule, parts);
  if (conflict !== undefined) throw malformed(`in "rule", ${conflict}`);
  return rule;
}

/** False if the rule leaves the weekday or the date to its first day. */
export function namesDays({ frequency, weekdays, monthDays, yearDays, dayKind }: Rule): boolean {
  return frequency === 'DAILY' || (weekdays ?? monthDays ?? yearDays ?? dayKind) !== undefined;
}

function partsOf(text: string): Map<string, string> {
  const parts = new Map<string, string>();
  const body = text.toUpperCase().replace(/^\s*RRULE\s*:/, '');
  for (const part of body.split(';').filter((item) => item.trim() !== '')) {
    const [name = '', ...values] = part.split('=').map((item) => item.trim());
    if (!PARTS.includes(name)) throw malformed(`"rule" does not take ${quote(name)}; ${insteadOf(name)}`);
    if (parts.has(name)) throw malformed(`"rule" has ${name} twice; remove one`);
    if (FLAGS.includes(name) && values.length > 0) {
      throw malformed(`in "rule", ${name} takes no value; write it alone, and pick among its days with BYSETPOS`);
    }
    parts.set(name, values.join('='));
  }
  return parts;
}

function insteadOf(name: string): string {
  if (name.startsWith('DTSTART')) return 'give the first day as "validFrom", and the time as "at"';
  if (name.startsWith('TZID')) return 'give the stream a "timezone"';
  if (/^(?:EXDATE|RDATE|EXRULE)/.test(name)) return 'add another cycle, with "exclude: true" to take days away';
  const likely = likelyName(name, PARTS);
  return likely === undefined ? `use ${PARTS.join(', ')}` : `the nearest part is ${likely}`;
}

function frequencyOf(value: string | undefined): Rule['frequency'] {
  const frequency = FREQUENCIES.find((name) => name === value);
  if (frequency !== undefined) return frequency;
  const wanted = `"rule" needs FREQ=DAILY, WEEKLY, MONTHLY or YEARLY${value === undefined ? '' : `, not ${quote(value)}`}`;
  const withinDay = ['HOURLY', 'MINUTELY', 'SECONDLY'].includes(value ?? '');
  throw malformed(withinDay ? `${wanted}; for several runs a day, use FREQ=DAILY with "every", or "cron"` : wanted);
}

function numberOf(text: string, name: string, [least, most]: readonly [number, number]): number {
  const value = /^\s*[-+]?\d+\s*$/.test(text) ? Number(text) : NaN;
  if (value >= least && value <= most && (value !== 0 || least === 0)) return value;
  const range = least < 0 ? `1 to ${most}, or -1 to ${least} from the end` : `${least} to ${most}`;
  throw malformed(`in "rule", ${name} must be from ${range}, not ${quote(text)}`);
}

function byDay(text: string): { weekday: number; ordinal?: number } {
  const [, ordinal, name = ''] = /^([-+]?\d+)?(.*)$/s.exec(text.trim()) ?? [];
  const weekday = weekdayNamed(name, 'BYDAY');
  return ordinal === undefined ? { weekday } : { weekday, ordinal: numberOf(ordinal, "BYDAY's number", [-53, 53]) };
}

function weekdayNamed(text: string, name: string): number {
  if (DAY_NAMES.includes(text)) return DAY_NAMES.indexOf(text);
  throw malformed(`in "rule", ${name} takes the days ${DAY_NAMES.join(', ')}, not ${quote(text)}`);
}

function untilOf(text: string): Rule['until'] {
  const form = /^(\d{4})-?(\d\d)-?(\d\d)(?:T([01]\d|2[0-3]):?([0-5]\d):?([0-5]\d)(Z)?)?$/;
  const [, year, month, day, hour, minute, second, utc] = form.exec(text) ?? [];
  const date = [year, month, day].join('-');
  if (year === undefined) {
    throw malformed(`in "rule", UNTIL must be written 20271231 or 20271231T220000Z, not ${quote(text)}`);
  }
  if (!isCalendarDate(date)) throw malformed(`in the UNTIL of "rule", there is no such date as ${date}`);
  const time = hour === undefined ? undefined : secondsOf([hour, minute, second].join(':'));
  return { day: dayOf(date), second: time, utc: utc !== undefined };
}

function conflictIn(rule: Rule, parts: ReadonlyMap<string, string>): string | undefined {
  const { frequency, weekdays = [], clock } = rule;
  const given = (...names: string[]): string | undefined => names.find((name) => parts.has(name));
  const yearly = given('BYYEARDAY', 'BYWEEKNO');
  const counting = given('COUNT', 'BYSETPOS');
  if (given('COUNT') && given('UNTIL')) return 'COUNT and UNTIL exclude each other; remove one';
  if (given('BYWORKDAY') && given('BYFREEDAY')) return 'BYWORKDAY and BYFREEDAY exclude each other; remove one';
  if (yearly && frequency !== 'YEARLY') return `${yearly} needs FREQ=YEARLY`;
  if (rule.monthDays && frequency === 'WEEKLY') return 'BYMONTHDAY does not go with FREQ=WEEKLY; use FREQ=MONTHLY';
  if (rule.weeks && !namesDays(rule)) return 'BYWEEKNO needs the days of those weeks; add BYDAY';
  if (rule.positions && !(weekdays[0] ?? given('BYMONTH', 'BYMONTHDAY', 'BYYEARDAY', ...FLAGS))) {
    return 'BYSETPOS needs days to pick among; add BYDAY, BYMONTHDAY or BYWORKDAY';
  }
  if (weekdays.some(({ ordinal }) => ordinal) && (frequency === 'DAILY' || frequency === 'WEEKLY' || rule.weeks)) {
    return 'a number in BYDAY needs FREQ=MONTHLY, or FREQ=YEARLY without BYWEEKNO';
  }
  if (!clock && given('BYMINUTE', 'BYSECOND')) return 'BYMINUTE and BYSECOND need BYHOUR; add it, or use "at"';
  if (clock && counting && clock.hours.length * clock.minutes.length * clock.seconds.length > 1) {
    return `${counting} does not go with several times a day; use "at" and "every", and it will count days`;
  }
  return undefined;
}
