import { validateDetailed } from 'node-cron';
import { quote } from '../names.ts';
import type { ClockFields } from './day-times.ts';
import { malformed } from './malformed.ts';
import { sortedOnce } from './sorted-numbers.ts';

/** A number, or a word such as `L`, `15W` or `5#2`. */
export type CronValue = number | string;

export interface Cron extends ClockFields {
  readonly monthDays: readonly CronValue[];
  readonly months: readonly number[];
  /** Sunday is 0. */
  readonly weekdays: readonly CronValue[];
  /** As in crontab: when neither day field starts with `*`, a day need match only one. */
  readonly eitherDay: boolean;
}

const FIELDS = {
  second: { label: 'second', least: 0, most: 59, also: '' },
  minute: { label: 'minute', least: 0, most: 59, also: '' },
  hour: { label: 'hour', least: 0, most: 23, also: '' },
  dayOfMonth: { label: 'day of month', least: 1, most: 31, also: ', L, L-2, 15W, LW' },
  month: { label: 'month', least: 1, most: 12, also: ', JAN to DEC' },
  dayOfWeek: { label: 'day of week', least: 0, most: 7, also: ', SUN to SAT, FRI#2, 5L' },
} as const;
type Field = keyof typeof FIELDS;

const NICKNAMES = new Map([
  ['@yearly', '0 0 1 1 *'],
  ['@annually', '0 0 1 1 *'],
  ['@monthly', '0 0 1 * *'],
  ['@weekly', '0 0 * * 0'],
  ['@daily', '0 0 * * *'],
  ['@midnight', '0 0 * * *'],
  ['@hourly', '0 * * * *'],
]);

const MAX_CACHED_FIELDS = 2000;
const cache = new Map<string, readonly CronValue[]>();

export function parseCron(text: string): Cron {
  const [second = '', minute = '', hour = '', monthDay = '', month = '', weekday = ''] = sixFields(text.trim());
  return {
    seconds: numbersOf('second', second),
    minutes: numbersOf('minute', minute),
    hours: numbersOf('hour', hour),
    monthDays: valuesOf('dayOfMonth', monthDay),
    months: numbersOf('month', month),
    weekdays: valuesOf('dayOfWeek', weekday),
    eitherDay: !/^[*?]/.test(monthDay) && !/^[*?]/.test(weekday),
  };
}

function sixFields(text: string): string[] {
  const fields = (NICKNAMES.get(text.toLowerCase()) ?? text).split(/\s+/);
  if (fields.length === 5) return ['0', ...fields];
  if (fields.length === 6) return fields;
  throw malformed(
    text.startsWith('@')
      ? `"cron" does not know ${quote(text)}; use fields, or one of ${[...NICKNAMES.keys()].join(', ')}`
      : `"cron" must have five fields (minute, hour, day of month, month, day of week), or six with seconds first; ${quote(text)} has ${fields.length}`,
  );
}

function numbersOf(field: Field, text: string): readonly number[] {
  return valuesOf(field, text) as readonly number[];
}

function valuesOf(field: Field, text: string): readonly CronValue[] {
  const key = `${field} ${text}`;
  const values = cache.get(key) ?? expand(field, text);
  if (cache.size === MAX_CACHED_FIELDS) cache.clear();
  cache.set(key, values);
  return values;
}

// node-cron gets one field at a time. It wants both day fields to match, and so would refuse "0 0 30 2 MON".
function expand(field: Field, text: string): readonly CronValue[] {
  const items = text.split(',').map((item) => vetted(field, item));
  const fields = { second: 0, minute: 0, hour: 0, dayOfMonth: 1, month: 1, dayOfWeek: 0, [field]: items.join() };
  const values: CronValue[] | undefined = validateDetailed(Object.values(fields).join(' ')).fields?.[field];
  if (values === undefined) throw badField(field, text);
  const numbers = sortedOnce(values.filter((value) => typeof value === 'number'));
  return [...numbers, ...values.filter((value) => typeof value === 'string')];
}

// node-cron expands 0-999999999 before it checks it, wraps 70-5 round, reads JAN2 as 12, and does not know 5/15.
function vetted(field: Field, item: string): string {
  const { label, least, most } = FIELDS[field];
  if (/^(?:\?|L-\d\d?|(?:\d\d?|L)W|(?:\d|[A-Z]{3,9})(?:L|#\d))$/i.test(item)) return item;
  const [, start, end, step] = /^(\*|\d+|[A-Z]+)(?:-(\d+|[A-Z]+))?(?:\/(\d+))?$/i.exec(item) ?? [];
  const outside = [start, end].some((value) => Number(value) < least || Number(value) > most);
  if (start === undefined || outside) throw badField(field, item);
  if (Number(step) > most - least + 1) {
    throw malformed(
      `the step in ${quote(item)} is longer than the ${label} field of "cron", whose count starts again after ${most}; use "rule" with INTERVAL or "every"`,
    );
  }
  return step !== undefined && end === undefined && start !== '*' ? `${start}-${most}/${step}` : item;
}

function badField(field: Field, text: string): Error {
  const { label, least, most, also } = FIELDS[field];
  return malformed(
    `the ${label} in "cron" cannot be ${quote(text)}; use ${least} to ${most}${also}, *, a range such as 1-5, a step such as */2, or a list of these`,
  );
}
