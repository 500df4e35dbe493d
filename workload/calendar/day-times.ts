import { parseDuration } from '../duration.ts';
import type { RunCycle } from './calendar-schema.ts';
import { DAY_SECONDS } from './days.ts';
import { firstFrom } from './sorted-numbers.ts';
import { secondsOf } from './zoned-time.ts';

/** The times of a cycle's runs, in seconds from the midnight that starts its day. They span less than 24 hours. */
export interface DayTimes {
  readonly first: number;
  readonly last: number;
  /** The first time that is not before `from`, or Infinity. */
  readonly next: (from: number) => number;
}

/** Sorted, and none of them empty. */
export interface ClockFields {
  readonly hours: readonly number[];
  readonly minutes: readonly number[];
  readonly seconds: readonly number[];
}

export function steppedTimes({ at, every, until }: RunCycle, startOfDay: number): DayTimes {
  const first = at === undefined ? startOfDay : notBefore(secondsOf(at), startOfDay);
  const step = every === undefined ? DAY_SECONDS : Math.max(1, Math.round(parseDuration(every) / 1000));
  const end = until === undefined ? startOfDay + DAY_SECONDS - 1 : notBefore(secondsOf(until), first);
  const last = first + Math.floor((end - first) / step) * step;
  const next = (from: number): number =>
    from > last ? Infinity : first + Math.ceil(Math.max(0, from - first) / step) * step;
  return { first, last, next };
}

export function clockTimes({ hours, minutes, seconds }: ClockFields): DayTimes {
  const firstSecond = firstFrom(seconds, 0);
  const firstInHour = firstFrom(minutes, 0) * 60 + firstSecond;
  const nextInHour = (from: number): number => {
    const minute = Math.floor(from / 60);
    const second = firstFrom(minutes, minute) === minute ? firstFrom(seconds, from % 60) : Infinity;
    return second === Infinity ? firstFrom(minutes, minute + 1) * 60 + firstSecond : minute * 60 + second;
  };
  const next = (from: number): number => {
    const hour = Math.floor(from / 3600);
    const inHour = firstFrom(hours, hour) === hour ? nextInHour(from % 3600) : Infinity;
    return inHour === Infinity ? firstFrom(hours, hour + 1) * 3600 + firstInHour : hour * 3600 + inHour;
  };
  return { first: next(0), last: Math.max(...hours) * 3600 + Math.max(...minutes) * 60 + Math.max(...seconds), next };
}

/** The first pass of a time of day, from `start` on. */
export function notBefore(time: number, start: number): number {
  return time + Math.ceil((start - time) / DAY_SECONDS) * DAY_SECONDS;
}
