import type { StreamDefinition } from '../definitions/workload-schema.ts';
import { nameKey, quote } from '../names.ts';
import { Problem } from '../problem.ts';
import type { CalendarDefinition, RunCycle } from './calendar-schema.ts';

/** All that decides when a stream runs, as plain JSON. What is worked out from one is kept, so never change one. */
export interface Timetable {
  readonly zone: string;
  readonly startOfDay?: string;
  readonly validFrom?: string;
  readonly validTo?: string;
  /** The one among `calendars` that says which days are free. */
  readonly calendar?: string;
  /** In place of that calendar's. */
  readonly freeWeekdays?: CalendarDefinition['freeWeekdays'];
  readonly calendars: readonly CalendarDefinition[];
  readonly runCycles: readonly RunCycle[];
}

export type CalendarLookup = (name: string) => CalendarDefinition | undefined;

export function timetableOf(
  stream: Omit<StreamDefinition, 'jobs'>,
  calendars: CalendarLookup,
  defaultZone: string,
): Timetable {
  const { timezone = defaultZone, startOfDay, validFrom, validTo, calendar, freeWeekdays, runCycles = [] } = stream;
  const required = (name: string): CalendarDefinition => {
    const found = calendars(name);
    if (found !== undefined) return found;
    throw new Problem(
      'invalid',
      `Stream ${quote(stream.name)} uses the calendar ${quote(name)}, which is not defined.`,
      'Define it under "calendars", or correct the name.',
    );
  };
  return {
    zone: timezone,
    ...(startOfDay !== undefined && { startOfDay }),
    ...(validFrom !== undefined && { validFrom }),
    ...(validTo !== undefined && { validTo }),
    ...(calendar !== undefined && { calendar }),
    ...(freeWeekdays && { freeWeekdays }),
    calendars: calendarsNamedBy(stream).map(required),
    runCycles,
  };
}

/** Each calendar once, as the stream first spells it. */
export function calendarsNamedBy(stream: Pick<StreamDefinition, 'calendar' | 'runCycles'>): string[] {
  const names = new Map<string, string>();
  for (const { calendar } of [stream, ...(stream.runCycles ?? [])]) {
    if (calendar !== undefined && !names.has(nameKey(calendar))) names.set(nameKey(calendar), calendar);
  }
  return [...names.values()];
}

/** Finds calendars by name, in any letter case. */
export function lookupIn(calendars: readonly CalendarDefinition[]): CalendarLookup {
  const byName = new Map(calendars.map((calendar) => [nameKey(calendar.name), calendar]));
  return (name) => byName.get(nameKey(name));
}
