import { WEEKDAYS, type CalendarDefinition } from './calendar-schema.ts';
import { dayOf, weekdayOf, type NextDay } from './days.ts';
import { firstFrom, sortedOnce } from './sorted-numbers.ts';

export interface WorkDays {
  readonly has: (day: number) => boolean;
  /** The `count`th work day after `day`, or before it for a negative count. Infinite if there are too few. */
  readonly step: (day: number, count: number) => number;
}

// Thousands of streams may share one long calendar.
const calendars = new WeakMap<CalendarDefinition, WorkDays>();
const lists = new WeakMap<readonly string[], readonly number[]>();

export const MONDAY_TO_FRIDAY = readCalendar({});

export function workDaysOf(calendar: CalendarDefinition | undefined): WorkDays {
  if (calendar === undefined) return MONDAY_TO_FRIDAY;
  const workDays = calendars.get(calendar) ?? readCalendar(calendar);
  calendars.set(calendar, workDays);
  return workDays;
}

export function listedDays(dates: readonly string[]): NextDay {
  const days = lists.get(dates) ?? sortedOnce(dates.map(dayOf));
  lists.set(dates, days);
  return (from) => firstFrom(days, from);
}

function readCalendar(calendar: Partial<CalendarDefinition>): WorkDays {
  const { freeWeekdays = ['sat', 'sun'], freeDates = [], workDates = [] } = calendar;
  const worked = WEEKDAYS.map((weekday) => !freeWeekdays.includes(weekday));
  const [free, work] = [new Set(freeDates.map(dayOf)), new Set(workDates.map(dayOf))];
  const has = (day: number): boolean => work.has(day) || (worked[weekdayOf(day)] === true && !free.has(day));
  if (!worked.includes(true)) return { has, step: stepWithin(sortedOnce(work)) };
  const step = (from: number, count: number): number => {
    let day = from;
    for (let left = Math.abs(count); left > 0 && Number.isFinite(day); left -= has(day) ? 1 : 0) {
      day += Math.sign(count);
    }
    return day;
  };
  return { has, step };
}

function stepWithin(days: readonly number[]): WorkDays['step'] {
  const positions = new Map(days.map((day, position) => [day, position]));
  const positionFrom = (day: number): number => positions.get(firstFrom(days, day)) ?? days.length;
  return (day, count) =>
    count > 0 ? (days[positionFrom(day + 1) + count - 1] ?? Infinity) : (days[positionFrom(day) + count] ?? -Infinity);
}
