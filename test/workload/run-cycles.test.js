import { describe, expect, test } from '@jest/globals';
import { runsAfter } from '../../workload/calendar/runs.ts';
import { calendarsNamedBy, lookupIn, timetableOf } from '../../workload/calendar/timetable.ts';
import { instantOf, localTime, secondsOf } from '../../workload/calendar/zoned-time.ts';

const BANK = { name: 'BANK', freeDates: ['2027-01-01', '2027-03-31', '2027-12-24'], workDates: ['2027-01-09'] };
const calendars = lookupIn([
  BANK,
  { name: 'PAYDAYS', dates: ['2027-02-15', '2027-01-15'], freeDates: ['2027-01-05'] },
  { name: 'GULF', freeWeekdays: ['fri', 'sat'] },
]);
const timetable = (cycles, stream) =>
  JSON.parse(JSON.stringify(timetableOf({ name: 'S', runCycles: [cycles].flat(), ...stream }, calendars, 'UTC')));

function runs(cycles, count, { from = '2027-01-01T00:00Z', ...stream } = {}) {
  const found = [];
  for (const run of runsAfter(timetable(cycles, stream), Date.parse(from) - 1)) if (found.push(run) === count) break;
  return found;
}
const shown = (start, end) => (cycles, count, stream) =>
  runs(cycles, count, stream)
    .map(({ at }) => new Date(at).toISOString().slice(start, end))
    .join(' ');
const [days, minutes, clock, years] = [shown(5, 10), shown(5, 16), shown(11, 19), shown(0, 10)];
const expectDays = (cycles, expected, stream) =>
  expect(days(cycles, expected.split(' ').length, stream)).toBe(expected);

// 2027 starts on a Friday.
describe('cron', () => {
  test.each([
    ['0 0 * * MON-wed', '01-04 01-05 01-06 01-11'],
    ['0\t0  * * 7', '01-03 01-10'],
    ['0 0 ? * SAT-MON', '01-02 01-03 01-04 01-09'],
    ['0 0 10/10 feb,March *', '02-10 02-20 03-10 03-20 03-30'],
    ['0 0 L,L-2 * *', '01-29 01-31 02-26 02-28'],
    ['0 0 LW * *', '01-29 02-26 03-31'],
    ['0 0 1W 5,8 *', '05-03 08-02'],
    ['0 0 31W * *', '01-29 03-31 05-31 07-30'],
    ['0 0 * * FRI#2,7L', '01-08 01-31 02-12 02-28'],
    ['@Monthly', '01-01 02-01'],
  ])('%s runs on %s', (cron, expected) => expectDays({ cron }, expected));

  test('takes either day field when both are restricted, and both when one starts with a star', () => {
    expectDays({ cron: '0 0 13 * MON' }, '01-04 01-11 01-13 01-18');
    expectDays({ cron: '0 0 30 2 MON' }, '02-01 02-08');
    expectDays({ cron: '0 0 */2 * MON' }, '01-11 01-25 02-01');
  });

  test('has seconds in the first of six fields', () => {
    expect(clock({ cron: '*/20 5 6 * * *' }, 4)).toBe('06:05:00 06:05:20 06:05:40 06:05:00');
  });

  test('keeps its times and days whatever the start of day', () => {
    expect(minutes({ cron: '0 2 * * MON' }, 1, { startOfDay: '06:00' })).toBe('01-04T02:00');
  });
});

describe('a rule', () => {
  test.each([
    ['rrule:freq=monthly; byday=-1fr;', '01-29 02-26'],
    ['FREQ=MONTHLY;BYMONTHDAY=15,-1', '01-15 01-31 02-15 02-28'],
    ['FREQ=MONTHLY;BYDAY=1MO,FR', '01-01 01-04 01-08'],
    ['FREQ=MONTHLY;BYWORKDAY;BYSETPOS=-1', '01-29 02-26 03-30'],
    ['FREQ=DAILY;BYFREEDAY', '01-01 01-02 01-03 01-10'],
    ['FREQ=YEARLY;BYWEEKNO=1;BYDAY=MO', '01-04 01-03'],
  ])('%s runs on %s', (rule, expected) => expectDays({ rule }, expected, { calendar: 'bank' }));

  test("counts from the cycle's first day, else from the stream's", () => {
    const rule = 'FREQ=DAILY;INTERVAL=10';
    expectDays({ rule, validFrom: '2026-12-30' }, '01-09 01-19', { validFrom: '2026-12-25' });
    expectDays({ rule }, '01-04 01-14', { validFrom: '2026-12-25' });
  });

  test('that names no day repeats its first, in the months that have it', () => {
    expectDays({ rule: 'FREQ=MONTHLY', validFrom: '2027-01-31' }, '01-31 03-31 05-31');
    expect(years({ rule: 'FREQ=YEARLY', validFrom: '2024-02-29' }, 2)).toBe('2028-02-29 2032-02-29');
  });

  test('ends at COUNT, UNTIL or validTo', () => {
    expect(days({ rule: 'FREQ=DAILY;COUNT=4', validFrom: '2026-12-30' }, 9)).toBe('01-01 01-02');
    expect(days({ rule: 'FREQ=DAILY;UNTIL=20270102', at: '23:00' }, 9)).toBe('01-01 01-02');
    expect(days({ rule: 'FREQ=DAILY', validTo: '2027-01-02' }, 9)).toBe('01-01 01-02');
    const inTokyo = { rule: 'FREQ=DAILY;UNTIL=20270102T210000Z', at: '06:00' };
    expect(minutes(inTokyo, 9, { timezone: 'Asia/Tokyo' })).toBe('01-01T21:00 01-02T21:00');
  });

  test('may give its own times', () => {
    expect(clock({ rule: 'FREQ=DAILY;BYHOUR=18,6;BYMINUTE=30' }, 3)).toBe('06:30:00 18:30:00 06:30:00');
  });
});

describe('days', () => {
  test('come from a list in any order, however far off', () => {
    expect(years({ dates: ['2400-01-01', '2027-03-01', '2027-03-01'] }, 9)).toBe('2027-03-01 2400-01-01');
  });

  test("come from a calendar's dates, else from its free dates", () => {
    expect(days({ calendar: 'paydays' }, 9)).toBe('01-15 02-15');
    expect(days({ calendar: 'BANK' }, 9)).toBe('01-01 03-31 12-24');
  });

  test.each([
    [{ freeDay: 'run' }, '01-01 05-01'],
    [{ freeDay: 'skip' }, ''],
    [{ freeDay: 'before' }, '12-31 04-30'],
    [{ freeDay: 'after' }, '01-04 05-03'],
    [{ shift: '+1 day' }, '01-02 05-02'],
    [{ shift: '-2 Work days' }, '12-30 04-29'],
    [{ shift: '+6 weekdays' }, '01-11 05-10'],
    [{ shift: '+6 workdays' }, '01-09 05-10'],
    [{ shift: '+1 day', freeDay: 'before' }, '12-31 04-30'],
  ])('New Year and a Saturday, with %j, become "%s"', (keys, expected) => {
    const cycle = { dates: ['2027-01-01', '2027-05-01'], ...keys };
    expect(days(cycle, 9, { calendar: 'BANK', from: '2026-01-01' })).toBe(expected);
  });

  test('are free on Saturdays and Sundays unless a calendar says otherwise', () => {
    expectDays({ cron: '@daily', freeDay: 'skip' }, '01-01 01-04');
    expectDays({ cron: '@daily', freeDay: 'skip' }, '01-03 01-04', { calendar: 'GULF' });
  });

  test('are valid or not by where they land', () => {
    const cycle = { cron: '0 0 1 * *', shift: '-1 day' };
    expect(days(cycle, 9, { validFrom: '2027-02-01', validTo: '2027-03-31' })).toBe('02-28 03-31');
  });
});

describe('times', () => {
  test('default to the start of day', () => {
    expect(clock({ rule: 'FREQ=DAILY' }, 1, { startOfDay: '6:30' })).toBe('06:30:00');
  });

  test('before the start of day fall on the next date, but count as the picked day', () => {
    const fridayNight = { rule: 'FREQ=WEEKLY;BYDAY=FR', at: '02:00', freeDay: 'skip', validTo: '2027-01-08' };
    expect(minutes(fridayNight, 9, { startOfDay: '06:00' })).toBe('01-02T02:00 01-09T02:00');
  });

  test('repeat up to and including "until", also past midnight, else to the end of the day', () => {
    const cycle = { dates: ['2027-01-01'], at: '22:00', every: '2h' };
    expect(minutes({ ...cycle, until: '02:00' }, 9)).toBe('01-01T22:00 01-02T00:00 01-02T02:00');
    expect(minutes(cycle, 9)).toBe('01-01T22:00');
    expect(minutes(cycle, 9, { startOfDay: '02:00' })).toBe('01-01T22:00 01-02T00:00');
  });

  test('that two cycles share are one run, of the first', () => {
    const cycles = [{ dates: [], exclude: true }, { cron: '0 12 * * *' }, { cron: '0 6,12 * * *' }];
    expect(runs(cycles, 3).map(({ cycle }) => cycle)).toEqual([2, 1, 2]);
  });
});

describe('an exclusion', () => {
  const twice = { cron: '0 6,18 * * *' };

  test('with no time takes whole days, and with times only those', () => {
    expect(minutes([twice, { calendar: 'BANK', exclude: true }], 1)).toBe('01-02T06:00');
    expect(minutes([twice, { calendar: 'BANK', at: '06:00', exclude: true }], 2)).toBe('01-01T18:00 01-02T06:00');
  });

  test('of a day takes its runs after midnight too', () => {
    const cycles = [
      { rule: 'FREQ=DAILY', at: '02:00' },
      { dates: ['2027-01-01'], exclude: true },
    ];
    expect(minutes(cycles, 2, { startOfDay: '06:00' })).toBe('01-01T02:00 01-03T02:00');
  });

  test('of every second for years is searched through', () => {
    const cron = '* * * * * *';
    expect(years([{ cron }, { cron, exclude: true, validTo: '2090-12-31' }], 1)).toBe('2091-01-01');
    expect(runs([{ cron }, { cron, exclude: true }], 1, { timezone: 'Europe/Berlin' })).toEqual([]);
  });
});

describe('when the clocks change', () => {
  const spring = { timezone: 'America/New_York', from: '2027-03-14T05:00Z' };
  const autumn = { timezone: 'America/New_York', from: '2027-11-07T04:00Z' };

  test.each([
    ['a skipped time runs after the gap', '2:30', spring, '03-14T07:00 03-15T06:30'],
    ['a repeated time runs at its first pass', '1:30', autumn, '11-07T05:30 11-08T06:30'],
    ['the second pass has no run', '1:30', { ...autumn, from: '2027-11-07T06:10Z' }, '11-08T06:30 11-09T06:30'],
    [
      'half an hour is skipped',
      '2:15',
      { timezone: 'Australia/Lord_Howe', from: '2027-10-02' },
      '10-02T15:30 10-03T15:15',
    ],
    [
      'half an hour is repeated',
      '1:45',
      { timezone: 'Australia/Lord_Howe', from: '2027-04-03' },
      '04-03T14:45 04-04T15:15',
    ],
    ['midnight is skipped', '0:00', { timezone: 'America/Sao_Paulo', from: '2018-11-04' }, '11-04T03:00 11-05T02:00'],
    ['a whole day is skipped', '12:00', { timezone: 'Pacific/Apia', from: '2011-12-30' }, '12-30T10:00 12-30T22:00'],
  ])('%s', (_situation, at, stream, expected) => {
    expect(minutes({ rule: 'FREQ=DAILY', at }, 2, stream)).toBe(expected);
    expect(minutes({ cron: `${at.split(':').reverse().join(' ')} * * *` }, 2, stream)).toBe(expected);
  });

  test('the times of one gap are one run, which an exclusion of that instant takes', () => {
    const cycle = { cron: '0,30 2,3 * * *' };
    expect(minutes(cycle, 3, spring)).toBe('03-14T07:00 03-14T07:30 03-15T06:00');
    expect(minutes([cycle, { cron: '0 3 * * *', exclude: true }], 1, spring)).toBe('03-14T07:30');
  });

  test('a cron for every hour keeps its pace', () => {
    expect(clock({ cron: '30 * * * *' }, 4, autumn)).toBe('04:30:00 05:30:00 06:30:00 07:30:00');
    expect(clock({ cron: '30 * * * *' }, 4, spring)).toBe('05:30:00 06:30:00 07:30:00 08:30:00');
    expect(clock({ cron: '*/2 * * * * *' }, 2, { ...autumn, from: '2027-11-07T05:59:57Z' })).toBe('05:59:58 06:00:00');
  });

  test('an excluded hour is excluded in both passes', () => {
    expect(clock([{ cron: '30 * * * *' }, { cron: '* 1 * * *', exclude: true }], 2, autumn)).toBe('04:30:00 07:30:00');
  });
});

test('wall times roll over into other days', () => {
  const noon = Date.parse('2027-07-01T12:00+05:45');
  const { day, second } = localTime(noon + 999, 'Asia/Kathmandu');
  expect([day, second]).toEqual([Date.parse('2027-07-01') / 86_400_000, secondsOf('12:00:00')]);
  expect(instantOf(day - 1, second + 86_400, 'Asia/Kathmandu')).toBe(noon);
  expect(instantOf(day + 1, second - 86_400, 'Asia/Kathmandu')).toBe(noon);
});

test('a timetable holds each calendar that it uses once, and refuses an unknown one', () => {
  const stream = { name: 'S', calendar: 'bank', runCycles: [{ calendar: 'BANK' }] };
  expect(calendarsNamedBy(stream)).toEqual(['bank']);
  expect(timetableOf(stream, calendars, 'Asia/Tokyo')).toMatchObject({ zone: 'Asia/Tokyo', calendars: [BANK] });
  expect(() => timetable([], { calendar: 'TANK' })).toThrow('the calendar "TANK", which is not defined');
});
