import { errorAt, type Finding, type Path } from '../definitions/finding.ts';
import type { StreamDefinition } from '../definitions/workload-schema.ts';
import { quote } from '../names.ts';
import { workDaysOf } from './calendar-days.ts';
import type { RunCycle } from './calendar-schema.ts';
import { cycleOf, type Cycle } from './cycle.ts';
import { notBefore } from './day-times.ts';
import { DAY_SECONDS } from './days.ts';
import { lookupIn, type Timetable } from './timetable.ts';
import { wallTimes } from './wall-times.ts';
import { secondsOf } from './zoned-time.ts';

const LIMITS = ['latestStart', 'deadline'] as const;
type Limits = Pick<StreamDefinition, (typeof LIMITS)[number]>;

/** Works out well-formed cycles, given by index: each must have a run, and time limits should come after it. */
export function* checkFiring(
  definitions: ReadonlyMap<number, RunCycle>,
  timetable: Timetable,
  streamLimits: Limits,
  path: Path,
): Generator<Finding> {
  const cycles = [...definitions].map(([index, definition]) => ({
    path: [...path, 'runCycles', index],
    definition,
    cycle: cycleOf(definition, timetable),
  }));
  const exclusions = cycles.filter(({ definition }) => definition.exclude).map(({ cycle }) => cycle);
  const startOfDay = secondsOf(timetable.startOfDay ?? '0:00');
  for (const { path, definition, cycle } of cycles) {
    if (!fires(cycle)) {
      const { key, cause } = whyNever(definition, timetable);
      const message = `this run cycle ${definition.exclude ? 'excludes nothing' : 'never fires'}: ${cause}`;
      yield { severity: definition.exclude ? 'warning' : 'error', path: [...path, key], message };
    } else if (!definition.exclude && exclusions.length > 0 && !fires(cycle, exclusions)) {
      yield errorAt(path, 'this run cycle never fires: all its runs are excluded; narrow the exclusions, or remove it');
    }
  }
  const running = cycles.filter(({ definition }) => !definition.exclude);
  for (const key of LIMITS) {
    if (streamLimits[key] === undefined && running.every(({ definition }) => definition[key] === undefined)) continue;
    for (const { path, definition, cycle } of running) {
      yield* checkLimit(definition[key], [cycle], startOfDay, [...path, key]);
    }
    const heirs = running.filter(({ definition }) => definition[key] === undefined).map(({ cycle }) => cycle);
    yield* checkLimit(streamLimits[key], heirs, startOfDay, [...path, key]);
  }
}

function fires(cycle: Cycle, exclusions?: readonly Cycle[]): boolean {
  return wallTimes(cycle, exclusions)(0) !== Infinity;
}

/** Takes the cycle's keys away one by one, until it fires. */
function whyNever(definition: RunCycle, timetable: Timetable): { key: string; cause: string } {
  const { cron, rule, dates, calendar, shift, freeDay = 'run' } = definition;
  const firesWithout = (keys: RunCycle): boolean => fires(cycleOf({ ...definition, ...keys }, timetable));
  const source = Object.entries({ cron, rule, dates, calendar }).find(([, value]) => value)?.[0] ?? 'dates';
  const stream = timetable.calendar === undefined ? undefined : lookupIn(timetable.calendars)(timetable.calendar);
  const idle = workDaysOf(stream).step(-1, 1) === Infinity && `calendar ${quote(stream?.name)} has no work day`;
  if (freeDay !== 'run' && firesWithout({ freeDay: 'run' })) {
    const cause = freeDay === 'skip' ? 'all its days are free' : 'there is no valid work day to move to';
    return { key: 'freeDay', cause: `${idle || cause}; change "freeDay" or the calendar` };
  }
  if (shift !== undefined && firesWithout({ freeDay: 'run', shift: undefined })) {
    return { key: 'shift', cause: `${idle || 'there is no valid day to move to'}; change "shift" or the calendar` };
  }
  if (dates?.length === 0) return { key: source, cause: 'the list is empty; add a date' };
  if (calendar !== undefined) {
    const named = lookupIn(timetable.calendars)(calendar);
    const empty = (named?.dates ?? named?.freeDates ?? []).length === 0;
    if (empty) return { key: source, cause: `calendar ${quote(calendar)} lists no days; give it "dates"` };
  }
  const bounded = [definition, timetable].some(({ validFrom, validTo }) => validFrom ?? validTo);
  const range = bounded ? 'within "validFrom" and "validTo"' : 'from 1970 on';
  return { key: source, cause: `no day ${range} matches its "${source}"; correct it, or remove the cycle` };
}

function* checkLimit(
  limit: string | undefined,
  cycles: readonly Cycle[],
  startOfDay: number,
  path: Path,
): Generator<Finding> {
  if (limit === undefined || /[+ ]/.test(limit)) return;
  const time = notBefore(secondsOf(limit), startOfDay);
  const first = cycles
    .map(({ times }) => Math.min(times.next(startOfDay), notBefore(times.first, startOfDay)))
    .find((start) => time < start);
  if (first === undefined) return;
  const shown = new Date((first % DAY_SECONDS) * 1000).toISOString().slice(11, first % 60 === 0 ? 16 : 19);
  const cause = `${quote(path.at(-1))} (${limit}) is before the run at ${shown} on the same day`;
  yield { severity: 'warning', path, message: `${cause}; add +1d for the next day: "${limit} +1d"` };
}
