import { Type, type Static } from '@sinclair/typebox';
import { closed, date, duration, filledText, name, oneOf, text, timeOfDay } from '../definitions/field-schemas.ts';
import { timeLimits } from '../definitions/control-schemas.ts';

export const WEEKDAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'] as const;

const dates = (description: string) => Type.Array(date('A day'), { maxItems: 20_000, description });

export const CalendarDefinition = Type.Object(
  {
    name: name('Unique among calendars, whatever the letter case'),
    description: Type.Optional(text(4000)),
    freeWeekdays: Type.Optional(Type.Array(oneOf(WEEKDAYS), { description: 'Default: [sat, sun]' })),
    freeDates: Type.Optional(dates('Holidays')),
    workDates: Type.Optional(dates('Work days that fall on a free weekday')),
    dates: Type.Optional(dates('The days of the run cycles that name this calendar. Default: its freeDates')),
  },
  closed,
);
export type CalendarDefinition = Static<typeof CalendarDefinition>;

export const RunCycle = Type.Object(
  {
    name: Type.Optional(name()),
    description: Type.Optional(text(4000)),
    cron: Type.Optional(filledText(1000, 'Five fields, or six with seconds first')),
    rule: Type.Optional(filledText(1000, 'An iCalendar rule, which may also use BYWORKDAY or BYFREEDAY')),
    dates: Type.Optional(dates('A list of days')),
    calendar: Type.Optional(name('A calendar whose dates are the days')),
    at: Type.Optional(timeOfDay("The time on each day; not with cron. Default: the stream's startOfDay")),
    every: Type.Optional(duration('Further runs on each day, from "at" to "until"')),
    until: Type.Optional(timeOfDay('The last time for "every". Default: the end of the day')),
    shift: Type.Optional(filledText(100, 'Moves each day, such as "-2 workdays", "+1 day" or "+3 weekdays"')),
    freeDay: Type.Optional(oneOf(['run', 'skip', 'before', 'after'], 'For a run on a free day. Default: run')),
    dayOffset: Type.Optional(Type.Integer({ minimum: 0, maximum: 99, description: 'Days to add, after all else' })),
    table: Type.Optional(name("A table of variables, searched before the stream's")),
    exclude: Type.Optional(Type.Boolean({ description: 'Takes its runs away from the other cycles' })),
    validFrom: Type.Optional(date('Its first day, from which intervals count')),
    validTo: Type.Optional(date('Its last day')),
    ...timeLimits,
  },
  closed,
);
export type RunCycle = Static<typeof RunCycle>;
