import { dayOf } from '../workload/calendar/days.ts';
import { instantOf, secondsOf } from '../workload/calendar/zoned-time.ts';
import { quote } from '../workload/names.ts';
import { Problem } from '../workload/problem.ts';
import { isCalendarDate } from '../workload/wall-clock.ts';

/** Both ends are included. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

const DATE_AND_TIME =
  /^(\d{4}-\d\d-\d\d)(?:[T ]((?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d)?)(?:(?<=:..:..)(\.\d+))?(?:Z|([-+])([01]\d|2[0-3]):?([0-5]\d)?)?)?$/;

/** A date is a whole day, and a time one instant. */
export function spanNamed(text: string, option: string, zone: string): Span {
  const written = text.trim().toUpperCase();
  const [, date, time, fraction = '0', sign, hours = '0', minutes = '0'] = DATE_AND_TIME.exec(written) ?? [];
  if (date === undefined || !isCalendarDate(date)) {
    const cause = date === undefined ? `${quote(text)} is not a date` : `there is no such date as ${date}`;
    const remedy = 'Give a date such as 2027-03-31, or an instant such as 2027-03-31T22:00:00Z.';
    throw new Problem('invalid', `${option}: ${cause}.`, remedy);
  }
  const day = dayOf(date);
  if (time === undefined) return { from: instantOf(day, 0, zone), to: instantOf(day + 1, 0, zone) - 1 };
  const offset = secondsOf(`${hours}:${minutes}`) * (sign === '-' ? -1 : 1);
  const zoned = sign === undefined && !written.endsWith('Z');
  const at = instantOf(day, secondsOf(time) - offset, zoned ? zone : 'UTC') + Math.floor(Number(fraction) * 1000);
  return { from: at, to: at };
}
