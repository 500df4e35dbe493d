import { expect, test } from '@jest/globals';
import { CronExpressionParser } from 'cron-parser';
import fc from 'fast-check';
import rrule from 'rrule';
import { WEEKDAYS } from '../../workload/calendar/calendar-schema.ts';
import { runsAfter } from '../../workload/calendar/runs.ts';
import { timetableOf } from '../../workload/calendar/timetable.ts';

const [HOUR, DAY] = [3_600_000, 86_400_000];
const START = Date.parse('2027-01-01');
const DAY_NAMES = ['MO', 'TU', 'WE', 'TH', 'FR', 'SA', 'SU'];

const int = (min, max) => fc.integer({ min, max });
const some = (item, maxLength = 3) => fc.uniqueArray(item, { minLength: 1, maxLength });
const maybe = (item) => fc.option(item, { nil: undefined, freq: 2 });
const signed = (most) => fc.oneof(int(1, most), int(-most, -1));
const dateOf = (instant) => new Date(instant).toISOString().slice(0, 10);
const dateWithin = (first, last) => int(first, last).map((day) => dateOf(START + day * DAY));
const range = (first, last) => Array.from({ length: last - first + 1 }, (_item, index) => first + index);
const timetable = (stream, calendar) => timetableOf({ name: 'S', ...stream }, () => calendar, 'UTC');

function instants(table, after, { count = Infinity, before = Infinity }) {
  const found = [];
  for (const { at } of runsAfter(table, after)) if (at >= before || found.push(at) === count) break;
  return found;
}

// The rrule library searches to the year 9999 for a rule with no days, so each of these has some.
const dayName = fc.constantFrom(...DAY_NAMES);
const nthDay = (most) => fc.tuple(signed(most), dayName).map((parts) => parts.join(''));
const months = maybe(some(int(1, 12), 6));
// It also lists a day twice if two positions pick it, so they all count from one end.
const firstOrLast = maybe(signed(1));
const rules = fc.oneof(
  ...[
    ['DAILY', { BYMONTH: months, BYDAY: maybe(some(dayName)) }],
    ['DAILY', { BYMONTHDAY: some(signed(31)) }],
    ['WEEKLY', { BYMONTH: months, BYDAY: maybe(some(dayName)) }],
    ['MONTHLY', { BYMONTHDAY: maybe(some(signed(31))), BYDAY: maybe(some(dayName)) }],
    ['MONTHLY', { BYDAY: some(nthDay(5)), BYSETPOS: firstOrLast }],
    ['MONTHLY', { BYDAY: some(dayName, 5), BYSETPOS: fc.oneof(some(int(1, 4)), some(int(-4, -1))) }],
    ['YEARLY', { BYMONTH: months, BYMONTHDAY: maybe(some(signed(28))) }],
    ['YEARLY', { BYMONTH: months, BYDAY: some(nthDay(4)), BYSETPOS: firstOrLast }],
    ['YEARLY', { BYDAY: some(nthDay(52)) }],
    ['YEARLY', { BYYEARDAY: some(signed(365)) }],
    ['YEARLY', { BYWEEKNO: some(signed(51)), BYDAY: some(dayName) }],
  ].map(([FREQ, parts]) =>
    fc.record({ FREQ: fc.constant(FREQ), INTERVAL: maybe(int(1, 5)), WKST: maybe(dayName), ...parts }),
  ),
);
const ruleText = (parts) =>
  Object.entries(parts)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${value}`)
    .join(';');

test('rules give the same days as an independent iCalendar library', () => {
  const until = dateWithin(0, 2000).map((date) => ({ UNTIL: `${date.replaceAll('-', '')}T060000Z` }));
  const ends = fc.oneof(fc.record({ COUNT: int(1, 25) }), until);
  fc.assert(
    fc.property(rules, ends, dateWithin(-1500, 0), (parts, end, validFrom) => {
      const rule = ruleText({ ...parts, ...end });
      const theirs = rrule.rrulestr(`DTSTART:${validFrom.replaceAll('-', '')}T060000Z\nRRULE:${rule}`);
      const expected = theirs.all((_date, index) => index < 40).map(Number);
      expect(instants(timetable({ runCycles: [{ rule, validFrom, at: '06:00' }] }), 0, { count: 40 })).toEqual(
        expected,
      );
    }),
    { numRuns: 400 },
  );
});

function cronField(least, most) {
  const span = some(int(least, most), 2).map((ends) => `${Math.min(...ends)}-${Math.max(...ends)}`);
  const stepped = fc.tuple(span, int(1, 5)).map((parts) => parts.join('/'));
  return fc.oneof(fc.constant('*'), some(int(least, most)).map(String), span, stepped);
}
const cronTime = (most) =>
  fc.oneof(
    cronField(0, most),
    int(1, most).map((step) => `*/${step}`),
  );
const crons = fc
  .tuple(cronTime(59), cronTime(59), cronTime(23), cronField(1, 29), cronField(1, 12), cronField(0, 6))
  .map((fields) => fields.join(' '));

test('crons give the same instants as an independent cron library', () => {
  fc.assert(
    fc.property(crons, fc.boolean(), int(0, 1e8), (sixFields, withSeconds, offset) => {
      const cron = withSeconds ? sixFields : sixFields.replace(/^\S+ /, '');
      const after = START + offset * 1000;
      const theirs = CronExpressionParser.parse(cron, { currentDate: after, tz: 'UTC' }).take(8);
      expect(instants(timetable({ runCycles: [{ cron }] }), after, { count: 8 })).toEqual(
        theirs.map((date) => date.getTime()),
      );
    }),
    { numRuns: 150 },
  );
});

const calendars = fc.record({
  name: fc.constant('C'),
  freeWeekdays: fc.subarray([...WEEKDAYS]),
  freeDates: fc.array(dateWithin(-20, 60), { maxLength: 20 }),
  workDates: fc.array(dateWithin(-20, 60), { maxLength: 8 }),
});
const moves = {
  shift: maybe(fc.tuple(int(-6, 6), fc.constantFrom('days', 'weekdays', 'workdays')).map((parts) => parts.join(' '))),
  freeDay: fc.constantFrom('run', 'skip', 'before', 'after'),
};
const hour = int(0, 23).map((value) => `${value}:00`);
const times = fc.oneof(
  fc.record({ at: maybe(hour) }),
  fc.record({ at: maybe(hour), every: fc.constantFrom('1h', '2h', '5h'), until: maybe(hour) }),
);
const cyclesOf = (source) =>
  fc
    .tuple(source, fc.record({ ...moves, exclude: fc.constantFrom(false, false, true) }))
    .map((parts) => Object.assign({}, ...parts));
const timed = (days) => fc.tuple(days, times).map((parts) => Object.assign({}, ...parts));

function daysByHand({ dates, shift = '0 days', freeDay }, { freeWeekdays, freeDates, workDates }) {
  const weekday = (day) => WEEKDAYS[(new Date(day).getUTCDay() + 6) % 7];
  const kinds = {
    days: () => true,
    weekdays: (day) => !['sat', 'sun'].includes(weekday(day)),
    workdays: (day) =>
      workDates.includes(dateOf(day)) || !(freeDates.includes(dateOf(day)) || freeWeekdays.includes(weekday(day))),
  };
  const walk = (day, count, counts) => {
    if (count === 0) return [day];
    const passed = range(1, 250).map((distance) => day + Math.sign(count) * distance * DAY);
    let left = Math.abs(count);
    return [passed.find((other) => counts(other) && (left -= 1) === 0) ?? []].flat();
  };
  const [count, unit] = shift.split(' ');
  return dates
    .flatMap((date) => walk(Date.parse(date), Number(count), kinds[unit]))
    .flatMap((day) => {
      if (freeDay === 'run' || kinds.workdays(day)) return day;
      return freeDay === 'skip' ? [] : walk(day, freeDay === 'after' ? 1 : -1, kinds.workdays);
    });
}

function hoursByHand({ at, every, until }, startOfDay) {
  const upTo = (time, from) => range(from, from + 23).find((value) => value % 24 === Number.parseInt(time));
  const start = Number.parseInt(startOfDay);
  const first = upTo(at ?? startOfDay, start);
  if (every === undefined) return [first];
  const hours = range(first, until === undefined ? start + 23 : upTo(until, first));
  return hours.filter((value) => (value - first) % Number.parseInt(every) === 0);
}

test('shifts, free-day rules, times and exclusions give what counting by hand gives', () => {
  const cycles = some(cyclesOf(timed(fc.record({ dates: some(dateWithin(0, 20), 10) }))), 4);
  fc.assert(
    fc.property(cycles, calendars, hour, int(-300, 300), (runCycles, calendar, startOfDay, offset) => {
      const runsOf = (cycle, except = []) =>
        daysByHand(cycle, calendar)
          .filter((day) => !except.includes(day))
          .flatMap((day) => hoursByHand(cycle, startOfDay).map((value) => day + value * HOUR));
      const exclusions = runCycles.filter(({ exclude }) => exclude);
      const noDays = exclusions.flatMap((cycle) => (cycle.at || cycle.every ? [] : daysByHand(cycle, calendar)));
      const noRuns = exclusions.flatMap((cycle) => (cycle.at || cycle.every ? runsOf(cycle) : []));
      const all = runCycles.flatMap((cycle) => (cycle.exclude ? [] : runsOf(cycle, noDays)));
      const after = START + offset * HOUR;
      const expected = [...new Set(all)].filter((at) => at > after && !noRuns.includes(at)).sort((a, b) => a - b);
      expect(instants(timetable({ runCycles, startOfDay, calendar: 'C' }, calendar), after, {})).toEqual(expected);
    }),
    { numRuns: 400 },
  );
});

const CHANGES = [
  ['America/New_York', '2027-03-14T07:00Z'],
  ['America/New_York', '2027-11-07T06:00Z'],
  ['Australia/Lord_Howe', '2027-04-03T15:00Z'],
  ['Australia/Lord_Howe', '2027-10-02T15:30Z'],
  ['America/Sao_Paulo', '2018-11-04T03:00Z'],
  ['America/Sao_Paulo', '2019-02-17T02:00Z'],
  ['Europe/Chisinau', '2027-10-31T00:00Z'],
  ['Pacific/Apia', '2011-12-30T10:00Z'],
];

test.each(CHANGES)('in %s round %s, crons run as someone who watches the clock would run them', (timezone, change) => {
  const format = new Intl.DateTimeFormat('sv-SE', { timeZone: timezone, dateStyle: 'short', timeStyle: 'short' });
  const ticks = range(-200, 200).map((quarter) => Date.parse(change) + (quarter * HOUR) / 4);
  const walls = ticks.map((tick) => Date.parse(`${format.format(tick).replace(' ', 'T')}Z`));
  const hourLists = fc.oneof(fc.constant(range(0, 23)), some(fc.constantFrom(0, 1, 2, 3, 23)));
  fc.assert(
    fc.property(some(fc.constantFrom(0, 15, 30, 45)), hourLists, int(0, 6), (minutes, hours, idleDay) => {
      const due = (date) =>
        minutes.includes(date.getUTCMinutes()) && hours.includes(date.getUTCHours()) && date.getUTCDay() !== idleDay;
      const expected = ticks.slice(1).filter((_tick, index) => {
        const [seen, now] = [Math.max(...walls.slice(0, index + 1)), walls[index + 1]];
        if (hours.length === 24) return due(new Date(now));
        return range(1, (now - seen) / (HOUR / 4)).some((quarter) => due(new Date(seen + (quarter * HOUR) / 4)));
      });
      const cron = `${minutes} ${hours} * * ${range(0, 6).filter((day) => day !== idleDay)}`;
      const table = timetable({ timezone, runCycles: [{ cron }] });
      expect(instants(table, ticks[0], { before: ticks.at(-1) + 1 })).toEqual(expected);
    }),
    { numRuns: 30 },
  );
});

test('runs rise strictly, and are the same wherever the listing starts', () => {
  const sources = fc.oneof(
    fc.record({ cron: fc.oneof(crons, fc.constantFrom('*/20 * * * *', '10,40 0-3,23 * * *')) }),
    timed(fc.record({ rule: fc.oneof(rules.map(ruleText), fc.constant('FREQ=DAILY')) })),
  );
  const streams = fc.record({ runCycles: some(cyclesOf(sources)), startOfDay: hour });
  const places = fc.constantFrom(...CHANGES);
  fc.assert(
    fc.property(streams, calendars, places, int(0, 6 * HOUR), (stream, calendar, [timezone, change], lead) => {
      const fresh = () => timetable({ ...stream, timezone, calendar: 'C', validFrom: '2010-01-01' }, calendar);
      const [table, after] = [fresh(), Date.parse(change) - lead];
      const all = instants(table, after, { count: 25 }).filter((at) => at < Date.parse('2100-01-01'));
      for (const [index, at] of [...all.entries()].reverse()) {
        const previous = all[index - 1] ?? after;
        expect([at > previous, at % 1000]).toEqual([true, 0]);
        expect(instants(table, previous, { count: 1 })).toEqual([at]);
        expect(instants(index % 5 === 0 ? fresh() : table, at - 1, { count: 1 })).toEqual([at]);
      }
    }),
    { numRuns: 80 },
  );
});
