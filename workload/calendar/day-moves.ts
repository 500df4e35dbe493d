import { quote } from '../names.ts';
import { MONDAY_TO_FRIDAY, type WorkDays } from './calendar-days.ts';
import type { RunCycle } from './calendar-schema.ts';
import type { NextDay } from './days.ts';
import { malformed } from './malformed.ts';

export interface Shift {
  readonly count: number;
  readonly unit: 'day' | 'weekday' | 'workday';
}

export function parseShift(text: string): Shift {
  const [, count, unit] = /^([-+]?\d{1,3})(day|weekday|workday)s?$/.exec(compact(text)) ?? [];
  if (unit !== undefined) return { count: Number(count), unit: unit as Shift['unit'] };
  throw malformed(`"shift" must be up to 999 days, weekdays or workdays, such as "-2 workdays", not ${quote(text)}`);
}

function compact(text: string): string {
  return text.toLowerCase().replace(/(?<!\d)\s+|\s+(?!\d)/g, '');
}

// No move changes the order of two days. So each one asks for the earliest day that would land on `from` or later,
// and moves the answer.

export function shifted(next: NextDay, { count, unit }: Shift, workDays: WorkDays): NextDay {
  if (unit === 'day' || count === 0) return (from, limit) => next(from - count, limit - count) + count;
  const { step } = unit === 'weekday' ? MONDAY_TO_FRIDAY : workDays;
  const earliest = (day: number): number => (count > 0 ? step(day, -count) : step(day - 1, -count) + 1);
  return moved(next, earliest, (day) => step(day, count));
}

export function withFreeDayRule(next: NextDay, rule: RunCycle['freeDay'], { has, step }: WorkDays): NextDay {
  const onOrAfter = (day: number): number => step(day - 1, 1);
  const onOrBefore = (day: number): number => step(day + 1, -1);
  switch (rule) {
    case 'skip':
      return only(next, has);
    case 'before':
      return moved(next, onOrAfter, onOrBefore);
    case 'after':
      return moved(next, (day) => step(day, -1) + 1, onOrAfter);
    default:
      return next;
  }
}

export function only(next: NextDay, wanted: (day: number) => boolean): NextDay {
  return (from, limit) => {
    let day = next(from, limit);
    while (day !== Infinity && !wanted(day)) day = day > limit ? Infinity : next(day + 1, limit);
    return day;
  };
}

function moved(next: NextDay, earliest: (day: number) => number, move: (day: number) => number): NextDay {
  return (from, limit) => {
    const start = earliest(from);
    const day = start === Infinity ? start : next(start, limit);
    return day === Infinity ? day : move(day);
  };
}
