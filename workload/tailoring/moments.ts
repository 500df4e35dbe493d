import { workDaysOf, type WorkDays } from '../calendar/calendar-days.ts';
import { monthOf, weekdayOf } from '../calendar/days.ts';
import { localTime } from '../calendar/zoned-time.ts';
import type { TailoringContext } from './context.ts';

/** A reading of the wall clock. */
export interface Moment {
  readonly day: number;
  readonly second: number;
  readonly hundredths: number;
}

const EVERY_DAY: WorkDays = { has: () => true, step: (day, count) => day + count };

export function momentAt(instant: number, zone: string): Moment {
  return { ...localTime(instant, zone), hundredths: Math.floor((instant % 1000) / 10) };
}

export function workDaysIn({ calendar }: TailoringContext): WorkDays {
  return calendar === undefined ? EVERY_DAY : workDaysOf(calendar);
}

export function formatDate(format: string, day: number): string {
  const { year, number, first, yearFirst } = monthOf(day);
  const parts: Record<string, number> = {
    CCYY: year,
    YY: year % 100,
    MM: number,
    DDD: day - yearFirst + 1,
    DD: day - first + 1,
  };
  return format.replace(/CCYY|YY|MM|DDD|DD/g, (part) => padded(parts[part] ?? 0, part.length));
}

export function formatTime(format: string, second: number): string {
  return format.replace(/HH|MM/g, (part) => padded(Math.floor(part === 'HH' ? second / 3600 : (second / 60) % 60), 2));
}

/** As in ISO 8601: a week belongs to the year of its Thursday. */
export function weekOfYear(day: number): number {
  const thursday = day - weekdayOf(day) + 3;
  return Math.floor((thursday - monthOf(thursday).yearFirst) / 7) + 1;
}

/** Each Monday starts a new one. */
export function weekOfMonth(day: number): number {
  const { first } = monthOf(day);
  return Math.floor((day - first + weekdayOf(first)) / 7) + 1;
}

export function padded(value: number, width: number): string {
  return String(value).padStart(width, '0');
}
