import { isTimeZone } from '../wall-clock.ts';
import { DAY_SECONDS } from './days.ts';
import { changeBetween, offsetAt } from './zone-offsets.ts';

/** `day` counts from 1970-01-01 on the zone's wall clock, and `second` from that day's midnight. */
export function localTime(instant: number, zone: string): { day: number; second: number } {
  const at = Math.floor(instant / 1000);
  const wall = at + offsetAt(at, zone);
  const day = Math.floor(wall / DAY_SECONDS);
  return { day, second: wall - day * DAY_SECONDS };
}

/**
 * A `second` outside the day rolls it. A time that the clocks skip gives the first instant after the gap, and one that
 * they repeat gives its first pass.
 */
export function instantOf(day: number, second: number, zone: string): number {
  const wall = day * DAY_SECONDS + second;
  const change = changeBetween(wall - DAY_SECONDS, wall + DAY_SECONDS, zone);
  if (change === undefined) return (wall - offsetAt(wall, zone)) * 1000;
  const early = wall - change.before;
  return (early < change.at ? early : Math.max(change.at, wall - change.after)) * 1000;
}

/** From `H:MM` or `HH:MM:SS`. */
export function secondsOf(timeOfDay: string): number {
  const [hour = 0, minute = 0, second = 0] = timeOfDay.split(':').map(Number);
  return hour * 3600 + minute * 60 + second;
}

let host: string | undefined;

/** UTC if the host's setting has no IANA name, as with `TZ=CET-1CEST`. */
export function hostZone(): string {
  if (host === undefined) {
    const { timeZone } = new Intl.DateTimeFormat().resolvedOptions() as { timeZone?: string };
    host = timeZone !== undefined && isTimeZone(timeZone) ? timeZone : 'UTC';
  }
  return host;
}
