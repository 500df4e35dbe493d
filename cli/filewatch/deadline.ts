import { execFileSync } from 'node:child_process';
import { instantOf, localTime } from '../../workload/calendar/zoned-time.ts';
import { isTimeZone } from '../../workload/wall-clock.ts';

/** Milliseconds until a time of today, in UTC unless `tz` is set. It may have passed. */
export function timeUntil(secondOfDay: number, now: number, tz?: string): number {
  const named = tz?.replace(/^:/, '') ?? '';
  // Only the system reads a POSIX rule such as CET-1CEST, and to it GMT-1 is east of Greenwich.
  const [zone, offsetMs] =
    named === '' ? ['UTC', 0] : named.includes('/') && isTimeZone(named) ? [named, 0] : ['UTC', systemOffsetMs()];
  return instantOf(localTime(now + offsetMs, zone).day, secondOfDay, zone) - offsetMs - now;
}

function systemOffsetMs(): number {
  try {
    const [, sign, hours, minutes] =
      /([-+])(\d\d)(\d\d)/.exec(execFileSync('/bin/date', ['+%z'], { encoding: 'utf8' })) ?? [];
    if (sign) return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
  } catch {
    // There is no such command on Windows.
  }
  return -new Date().getTimezoneOffset() * 60_000;
}
