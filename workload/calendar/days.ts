// A day is a count of days since 1970-01-01. A wall time is a count of seconds since that midnight, on a wall clock.

export const DAY_SECONDS = 86_400;
export const DAY_MS = DAY_SECONDS * 1000;
export const LAST_DAY = dayOf('9999-12-31');

// A search reaches at least to 2150 wherever it starts, so that two searches never disagree about a nearer run.
const SEARCH_BASE = dayOf('2100-01-01');
const SEARCH_DAYS = 18_263;

/** The first day of a set that is not before `from`, or Infinity. It may give up once it has passed `limit`. */
export type NextDay = (from: number, limit: number) => number;

export interface Month {
  readonly year: number;
  /** From 1 to 12. */
  readonly number: number;
  readonly first: number;
  readonly length: number;
  readonly yearFirst: number;
  readonly yearLength: number;
}

let latestMonth: Month | undefined;

export function dayOf(date: string): number {
  return Date.parse(`${date}T00:00:00Z`) / DAY_MS;
}

/** From 0 for Monday to 6 for Sunday. */
export function weekdayOf(day: number): number {
  return modulo(day + 3, 7);
}

export function monthOf(day: number): Month {
  if (latestMonth && day >= latestMonth.first && day < latestMonth.first + latestMonth.length) return latestMonth;
  const date = new Date(day * DAY_MS);
  const [year, number] = [date.getUTCFullYear(), date.getUTCMonth() + 1];
  const [first, yearFirst] = [firstDayOf(year, number), firstDayOf(year, 1)];
  const [length, yearLength] = [firstDayOf(year, number + 1) - first, firstDayOf(year + 1, 1) - yearFirst];
  return (latestMonth = { year, number, first, length, yearFirst, yearLength });
}

/** A month beyond 12 rolls the year. */
export function firstDayOf(year: number, month: number): number {
  // Date.UTC would read the years up to 99 as 1900 to 1999.
  return new Date(0).setUTCFullYear(year, month - 1, 1) / DAY_MS;
}

export function searchLimit(from: number): number {
  return Math.max(from, SEARCH_BASE) + SEARCH_DAYS;
}

export function modulo(value: number, divisor: number): number {
  return value - Math.floor(value / divisor) * divisor;
}
