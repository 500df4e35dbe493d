import { errorAt, type Finding, type Path } from '../definitions/finding.ts';
import type { StreamDefinition } from '../definitions/workload-schema.ts';
import { nearestName, quote } from '../names.ts';
import { isTimeZone } from '../wall-clock.ts';
import type { CalendarDefinition, RunCycle } from './calendar-schema.ts';
import { checkCycleKeys, checkDateList, checkValidity } from './check-cycle-keys.ts';
import { checkFiring } from './check-firing.ts';
import { parseShift } from './day-moves.ts';
import { parseRule } from './parse-rule.ts';
import { calendarsNamedBy, type CalendarLookup, type Timetable } from './timetable.ts';

type Stream = Omit<StreamDefinition, 'jobs'>;

export interface CycleCheckOptions {
  /** An unknown calendar is then no error, and the checks that need it are left out. */
  readonly calendarsMayBeStored: boolean;
  /** For suggesting the nearest name. */
  readonly calendarNames?: readonly string[];
}

const soundCalendars = new WeakMap<CalendarDefinition, boolean>();

export function* checkCalendar(calendar: CalendarDefinition, path: Path): Generator<Finding> {
  for (const key of ['freeDates', 'workDates', 'dates'] as const) yield* checkDateList(calendar[key], [...path, key]);
  const free = new Set(calendar.freeDates);
  for (const [index, date] of (calendar.workDates ?? []).entries()) {
    if (!free.has(date)) continue;
    yield errorAt([...path, 'workDates', index], `${date} is in both "freeDates" and "workDates"; remove one`);
  }
}

/** The stream's own zone and validity dates, and the calendars themselves, are for the caller to check. */
export function* checkRunCycles(
  stream: Stream,
  calendars: CalendarLookup,
  path: Path,
  options: CycleCheckOptions,
): Generator<Finding> {
  const { runCycles = [] } = stream;
  const isUsable = (name: string | undefined): boolean => name === undefined || isSound(calendars(name));
  const fit = new Map<number, RunCycle>();
  yield* checkCalendarName(stream.calendar, calendars, path, options);
  for (const [index, cycle] of runCycles.entries()) {
    const cyclePath = [...path, 'runCycles', index];
    const findings = [...checkCycleKeys(cycle, stream.validFrom, cyclePath)];
    yield* findings;
    yield* checkCalendarName(cycle.calendar, calendars, cyclePath, options);
    if (findings.length > 0 || !isUsable(cycle.calendar)) continue;
    if (isUsable(stream.calendar) || !usesWorkDays(cycle)) fit.set(index, cycle);
  }
  if (runCycles.length > 0 && runCycles.every(({ exclude }) => exclude)) {
    yield errorAt([...path, 'runCycles'], 'the stream never runs: every cycle has "exclude"; add one that gives runs');
  }
  if (fit.size === 0 || !checkValidity(stream, path).next().done) return;
  const timetable: Timetable = {
    startOfDay: stream.startOfDay,
    validFrom: stream.validFrom,
    validTo: stream.validTo,
    calendar: stream.calendar,
    freeWeekdays: stream.freeWeekdays,
    zone: stream.timezone !== undefined && isTimeZone(stream.timezone) ? stream.timezone : 'UTC',
    calendars: calendarsNamedBy(stream).map(calendars).filter(isSound),
    runCycles,
  };
  yield* checkFiring(fit, timetable, stream, path);
}

function* checkCalendarName(
  name: string | undefined,
  calendars: CalendarLookup,
  path: Path,
  { calendarsMayBeStored, calendarNames = [] }: CycleCheckOptions,
): Generator<Finding> {
  if (name === undefined || calendarsMayBeStored || calendars(name) !== undefined) return;
  const nearest = nearestName(name, calendarNames);
  const remedy =
    nearest === undefined
      ? 'define it under "calendars", here or in another file of the same command'
      : `the nearest name is ${quote(nearest)}`;
  yield { ...errorAt([...path, 'calendar'], `unknown calendar ${quote(name)}; ${remedy}`), undefinedHere: true };
}

function isSound(calendar: CalendarDefinition | undefined): calendar is CalendarDefinition {
  if (calendar === undefined) return false;
  const sound = soundCalendars.get(calendar) ?? checkCalendar(calendar, []).next().done === true;
  soundCalendars.set(calendar, sound);
  return sound;
}

function usesWorkDays({ freeDay = 'run', shift, rule }: RunCycle): boolean {
  if (freeDay !== 'run' || (shift !== undefined && parseShift(shift).unit === 'workday')) return true;
  return rule !== undefined && parseRule(rule).dayKind !== undefined;
}
