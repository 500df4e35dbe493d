import { listedDays, workDaysOf, type WorkDays } from './calendar-days.ts';
import type { CalendarDefinition, RunCycle } from './calendar-schema.ts';
import { cronDays } from './cron-days.ts';
import { parseShift, shifted, withFreeDayRule } from './day-moves.ts';
import { clockTimes, steppedTimes, type DayTimes } from './day-times.ts';
import { DAY_SECONDS, dayOf, firstDayOf, LAST_DAY, searchLimit, type NextDay } from './days.ts';
import { parseCron } from './parse-cron.ts';
import { parseRule, type Rule } from './parse-rule.ts';
import { ruleDays } from './rule-days.ts';
import { lookupIn, type Timetable } from './timetable.ts';
import { offsetAt } from './zone-offsets.ts';
import { secondsOf } from './zoned-time.ts';

/** A run cycle, ready to be asked. It knows wall times only. */
export interface Cycle {
  /** The first day with runs that is not before `from`, or Infinity. */
  readonly nextDay: (from: number) => number;
  readonly times: DayTimes;
  readonly hasOwnTimes: boolean;
  /** A cron for every hour of the day, which keeps its pace when the clocks change. */
  readonly roundTheClock: boolean;
  /** No run is later than this wall time. */
  readonly end: number;
}

interface Source extends Partial<Pick<Cycle, 'times' | 'roundTheClock' | 'end'>> {
  readonly days: NextDay;
}

const YEAR_ZERO = firstDayOf(0, 1);

export function cycleOf(definition: RunCycle, timetable: Timetable): Cycle {
  const [calendar, { freeWeekdays }] = [calendarNamed(timetable.calendar, timetable), timetable];
  const workDays = workDaysOf(freeWeekdays ? { name: '', ...calendar, freeWeekdays } : calendar);
  const { days, times, roundTheClock = false, end = Infinity } = sourceOf(definition, timetable, workDays);
  // A calendar with few work days can ask for the earliest day there is.
  const picked: NextDay = (from, limit) => days(Math.max(from, YEAR_ZERO), limit);
  const moved = definition.shift === undefined ? picked : shifted(picked, parseShift(definition.shift), workDays);
  return {
    nextDay: whileValid(withFreeDayRule(moved, definition.freeDay, workDays), [definition, timetable]),
    times: times ?? steppedTimes(definition, secondsOf(timetable.startOfDay ?? '0:00')),
    hasOwnTimes: (times ?? definition.at ?? definition.every) !== undefined,
    roundTheClock,
    end,
  };
}

function sourceOf(definition: RunCycle, timetable: Timetable, workDays: WorkDays): Source {
  if (definition.cron !== undefined) {
    const cron = parseCron(definition.cron);
    return { days: cronDays(cron), times: clockTimes(cron), roundTheClock: cron.hours.length === 24 };
  }
  if (definition.rule !== undefined) {
    const rule = parseRule(definition.rule);
    const anchor = definition.validFrom ?? timetable.validFrom;
    const days = ruleDays(rule, anchor === undefined ? undefined : dayOf(anchor), workDays);
    return { days, times: rule.clock && clockTimes(rule.clock), end: endOf(rule, timetable.zone) };
  }
  const calendar = calendarNamed(definition.calendar, timetable);
  return { days: listedDays(definition.dates ?? calendar?.dates ?? calendar?.freeDates ?? []) };
}

function calendarNamed(name: string | undefined, { calendars }: Timetable): CalendarDefinition | undefined {
  return name === undefined ? undefined : lookupIn(calendars)(name);
}

function endOf({ until }: Rule, zone: string): number | undefined {
  if (until?.second === undefined) return undefined;
  const end = until.day * DAY_SECONDS + until.second;
  return until.utc ? end + offsetAt(end, zone) : end;
}

function whileValid(next: NextDay, ranges: readonly Pick<RunCycle, 'validFrom' | 'validTo'>[]): Cycle['nextDay'] {
  const first = Math.max(0, ...ranges.map(({ validFrom }) => (validFrom === undefined ? 0 : dayOf(validFrom))));
  const last = Math.min(...ranges.map(({ validTo }) => (validTo === undefined ? LAST_DAY : dayOf(validTo))));
  let [asked, found] = [Infinity, Infinity];
  return (from) => {
    const start = Math.max(from, first);
    if (start > last) return Infinity;
    if (start < asked || start > found) [asked, found] = [start, next(start, searchLimit(start))];
    return found <= last ? found : Infinity;
  };
}
