import { LAST_DAY, monthOf, weekdayOf, type Month, type NextDay } from './days.ts';
import type { Cron, CronValue } from './parse-cron.ts';

type DayTest = (day: number, month: Month) => boolean;

export function cronDays({ monthDays, months, weekdays, eitherDay }: Cron): NextDay {
  const byDate = anyOf(monthDays, (day, { first }) => day - first + 1, monthDayWord);
  const byWeekday = anyOf(weekdays, cronWeekday, weekdayWord);
  const matches: DayTest = eitherDay
    ? (day, month) => byDate(day, month) || byWeekday(day, month)
    : (day, month) => byDate(day, month) && byWeekday(day, month);
  return (from, limit) => {
    for (let day = from; day <= Math.min(limit, LAST_DAY); day += 1) {
      const month = monthOf(day);
      if (!months.includes(month.number)) day = month.first + month.length - 1;
      else if (matches(day, month)) return day;
    }
    return Infinity;
  };
}

function anyOf(
  values: readonly CronValue[],
  numberOf: (day: number, month: Month) => number,
  testOf: (word: string) => DayTest,
): DayTest {
  const tests = values.filter((value) => typeof value === 'string').map(testOf);
  return (day, month) => values.includes(numberOf(day, month)) || tests.some((test) => test(day, month));
}

function monthDayWord(word: string): DayTest {
  if (!word.endsWith('W')) return (day, { first, length }) => day === first + length - 1 + Number(word.slice(1));
  return (day, month) => day === nearestWeekday(word === 'LW' ? month.length : Number.parseInt(word), month);
}

/** It stays within the month. */
function nearestWeekday(date: number, { first, length }: Month): number | undefined {
  if (date > length) return undefined;
  const day = first + date - 1;
  if (weekdayOf(day) === 5) return date === 1 ? day + 2 : day - 1;
  if (weekdayOf(day) === 6) return date === length ? day - 2 : day + 1;
  return day;
}

function weekdayWord(word: string): DayTest {
  const [weekday, ordinal] = [Number.parseInt(word), Number(word.slice(2))];
  return (day, { first, length }) =>
    cronWeekday(day) === weekday &&
    (word.endsWith('L') ? day + 7 >= first + length : Math.floor((day - first) / 7) + 1 === ordinal);
}

function cronWeekday(day: number): number {
  return (weekdayOf(day) + 1) % 7;
}
