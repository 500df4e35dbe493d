import type { ClockMoment } from '../../moment.ts';
import { quote } from '../../names.ts';
import { isCalendarDate } from '../../wall-clock.ts';
import type { Reading } from './reading.ts';
import type { Scanner } from './scanner.ts';
import { zoneFor } from './zones.ts';

const TIME = /(\d{1,2}):(\d\d)(?!\w)|(\d{0,2}?)(\d{1,2})(?![\w/])/y;
const DAYS = /\+\s*(\d{1,2})\s*DAYS?\b/iy;
const NUMBER = /\d{1,9}(?![\w/%])/y;
export const DATE = /^(?:(\d{1,4})\/(\d{1,2})\/(\d{1,4})|(\d{4})(\d\d)(\d\d))$/;
// As on z/OS: 72 is 1972, and 71 is 2071.
const FIRST_OLD_YEAR = 72;

/** `hhmm [TZ name] [+n DAYS]`. */
export function readTime(reading: Reading): ClockMoment {
  const scanner: Scanner = reading.scanner;
  const at = scanner.offset;
  const [written, ...parts] = scanner.match(TIME) ?? scanner.expected('a time such as 2230');
  const [hour, minute] = [Number(parts[0] ?? parts[2]), Number(parts[1] ?? parts[3])];
  if (minute > 59 || hour * 60 + minute > 1440) scanner.fail(`there is no such time as ${quote(written)}`, at);
  const readZone = (): string | undefined => scanner.keyword('TZ', 'TIMEZONE') && readZoneName(reading);
  const [zone, days, zoneAfter] = [readZone(), Number(scanner.match(DAYS)?.[1] ?? 0), readZone()];
  if (scanner.sees(',')) scanner.fail('a list of times is not supported; give each a run cycle or a job of its own');
  const time = [hour % 24, minute].map((part) => String(part).padStart(2, '0')).join(':');
  return { kind: 'clock', time, days: days + Math.floor(hour / 24), zone: zone ?? zoneAfter };
}

export function readZoneName({ scanner, migration }: Reading): string {
  const at = scanner.offset;
  return zoneFor(scanner.stringOrWord('a time zone'), (message) => migration.warn(at, message));
}

/** `hhmm`, where the minutes may pass 59: 80 is an hour and twenty minutes. */
export function readMinutes(scanner: Scanner): number {
  const digits = Number(scanner.match(NUMBER)?.[0] ?? scanner.expected('hours and minutes such as 0130'));
  return Math.floor(digits / 100) * 60 + (digits % 100);
}

export function asDuration(minutes: number): string {
  const [hours, rest] = [Math.floor(Math.abs(minutes) / 60), Math.abs(minutes) % 60];
  return `${minutes < 0 ? '-' : ''}${hours > 0 ? `${hours}h` : ''}${rest > 0 || hours === 0 ? `${rest}m` : ''}`;
}

export function readNumber(scanner: Scanner, what: string): number {
  return Number(scanner.match(NUMBER)?.[0] ?? scanner.expected(what));
}

/** As `YYYY-MM-DD`. */
export function readDate({ scanner, dateOrder }: Reading): string {
  const [at, written] = [scanner.offset, scanner.word('a date')];
  const [, ...parts] = DATE.exec(written) ?? [];
  const order = parts[3] !== undefined || parts[0]?.length === 4 ? 'ymd' : dateOrder;
  const [year = '', month = '', day = ''] = ['y', 'm', 'd'].map(
    (letter) => parts.filter(Boolean)[order.indexOf(letter)],
  );
  const century = year.length > 2 ? '' : Number(year) < FIRST_OLD_YEAR ? '20' : '19';
  const date = [century + year.padStart(2, '0'), month.padStart(2, '0'), day.padStart(2, '0')].join('-');
  if (/^\d{4}-\d\d-\d\d$/.test(date) && isCalendarDate(date)) return date;
  const form = { mdy: 'mm/dd/yyyy', dmy: 'dd/mm/yyyy', ymd: 'yyyy/mm/dd' }[order];
  return scanner.fail(`${quote(written)} is no date in the form ${form}; for another order, give --date-format`, at);
}

export function addDays(date: string, days: number): string {
  return new Date(Date.parse(date) + days * 86_400_000).toISOString().slice(0, 10);
}
