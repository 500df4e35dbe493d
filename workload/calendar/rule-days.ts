import type { WorkDays } from './calendar-days.ts';
import { firstDayOf, LAST_DAY, modulo, monthOf, searchLimit, weekdayOf, type NextDay } from './days.ts';
import { namesDays, type Rule } from './parse-rule.ts';
import { firstFrom } from './sorted-numbers.ts';

/** Numbers the days, weeks, months or years. */
interface Periods {
  readonly numberOf: (day: number) => number;
  readonly firstDay: (period: number) => number;
}

/** `anchor` is the rule's DTSTART: no day before it is picked, and it is not picked unless it matches. */
export function ruleDays(rule: Rule, anchor: number | undefined, workDays: WorkDays): NextDay {
  const { interval, count, until } = rule;
  const { numberOf, firstDay } = periodsOf(rule);
  const matches = dayTest(namesDays(rule) ? rule : withDayOf(anchor ?? 0, rule), workDays);
  const firstPeriod = numberOf(anchor ?? 0);
  const start = anchor ?? firstDayOf(0, 1);
  // An UNTIL in UTC may fall on the next day of the wall clock. The cycle applies its exact time.
  let end = until === undefined ? LAST_DAY : until.day + (until.utc ? 1 : 0);
  let latest = { period: NaN, days: [] as readonly number[] };

  const next: NextDay = (from, limit) => {
    const [least, most] = [Math.max(from, start), Math.min(limit, end)];
    if (least > most) return Infinity;
    const current = numberOf(least);
    for (let period = current + modulo(firstPeriod - current, interval); firstDay(period) <= most; period += interval) {
      if (latest.period !== period) {
        latest = { period, days: pick(firstDay(period), firstDay(period + 1), matches, rule.positions) };
      }
      const day = firstFrom(latest.days, least);
      if (day !== Infinity) return day <= end ? day : Infinity;
    }
    return Infinity;
  };

  if (count !== undefined) end = lastCounted(next, start, count);
  return next;
}

function periodsOf({ frequency, weekStart }: Rule): Periods {
  switch (frequency) {
    case 'DAILY':
      return { numberOf: (day) => day, firstDay: (day) => day };
    case 'WEEKLY': {
      const origin = weekStart - weekdayOf(0);
      return { numberOf: (day) => Math.floor((day - origin) / 7), firstDay: (week) => origin + week * 7 };
    }
    case 'MONTHLY':
      return {
        numberOf: (day) => monthOf(day).year * 12 + monthOf(day).number,
        firstDay: (month) => firstDayOf(0, month),
      };
    case 'YEARLY':
      return { numberOf: (day) => monthOf(day).year, firstDay: (year) => firstDayOf(year, 1) };
  }
}

function withDayOf(anchor: number, rule: Rule): Rule {
  if (rule.frequency === 'WEEKLY') return { ...rule, weekdays: [{ weekday: weekdayOf(anchor) }] };
  const { number, first } = monthOf(anchor);
  const months = rule.months ?? (rule.frequency === 'YEARLY' ? [number] : undefined);
  return { ...rule, months, monthDays: [anchor - first + 1] };
}

function dayTest(rule: Rule, workDays: WorkDays): (day: number) => boolean {
  const { months, monthDays, yearDays, weeks, weekdays, dayKind } = rule;
  const withinYear = rule.frequency === 'YEARLY' && months === undefined;
  return (day) => {
    const { number, first, length, yearFirst, yearLength } = monthOf(day);
    if (months && !months.includes(number)) return false;
    if (monthDays && !isAmong(monthDays, day - first, length)) return false;
    if (yearDays && !isAmong(yearDays, day - yearFirst, yearLength)) return false;
    if (dayKind && workDays.has(day) !== (dayKind === 'work')) return false;
    const [index, size] = withinYear ? [day - yearFirst, yearLength] : [day - first, length];
    const named = weekdays?.some(
      ({ weekday, ordinal }) => weekday === weekdayOf(day) && (ordinal === undefined || isNth(ordinal, index, size)),
    );
    return named !== false && (weeks === undefined || isInWeeks(weeks, day, rule.weekStart));
  };
}

/** A week belongs to the year of its fourth day. */
function isInWeeks(weeks: readonly number[], day: number, weekStart: number): boolean {
  const fourth = day - modulo(weekdayOf(day) - weekStart, 7) + 3;
  const { yearFirst, yearLength } = monthOf(fourth);
  return weeks.some((week) => isNth(week, fourth - yearFirst, yearLength));
}

/** Whether the day at `index`, in a span of `size` days, is the nth of its weekday there. */
function isNth(ordinal: number, index: number, size: number): boolean {
  return ordinal === Math.floor(index / 7) + 1 || ordinal === Math.floor((index - size) / 7);
}

function isAmong(positions: readonly number[], index: number, size: number): boolean {
  return positions.includes(index + 1) || positions.includes(index - size);
}

function pick(first: number, end: number, matches: (day: number) => boolean, positions: Rule['positions']): number[] {
  const days: number[] = [];
  for (let day = first; day < end; day += 1) if (matches(day)) days.push(day);
  return positions ? days.filter((_day, index) => isAmong(positions, index, days.length)) : days;
}

function lastCounted(next: NextDay, start: number, count: number): number {
  let last = start - 1;
  for (let left = count; left > 0; left -= 1) {
    const day = next(last + 1, searchLimit(last));
    if (day === Infinity) break;
    last = day;
  }
  return last;
}
