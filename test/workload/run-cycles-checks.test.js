import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { checkCalendar, checkRunCycles } from '../../workload/calendar/check-run-cycles.ts';
import { lookupIn } from '../../workload/calendar/timetable.ts';
import { formatPath } from '../../workload/definitions/finding.ts';

const CALENDARS = [
  { name: 'BANK', freeDates: ['2027-12-24'] },
  { name: 'SHUT', freeWeekdays: ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'] },
  { name: 'BROKEN', freeDates: ['2027-13-01'] },
];
const daily = { rule: 'FREQ=DAILY' };
const worded = (findings) =>
  [...findings].map(({ severity, path, message }) => `${severity} ${formatPath(path)}: ${message}`);

function check(cycles, stream, calendarsMayBeStored = false) {
  const options = { calendarsMayBeStored, calendarNames: CALENDARS.map(({ name }) => name) };
  return worded(checkRunCycles({ name: 'S', runCycles: [cycles].flat(), ...stream }, lookupIn(CALENDARS), [], options));
}
const expectOne = (findings, ...parts) => {
  expect(findings).toHaveLength(1);
  for (const part of parts) expect(findings[0]).toMatch(part);
};

test.each([
  ['0 22 * *', 'five fields'],
  ['0 0 0 * * * 2027', 'has 7'],
  ['@reboot', 'one of @yearly'],
  ['60 * * * *', 'the minute in "cron" cannot be "60"; use 0 to 59'],
  ['70-5 * * * *', 'minute'],
  ['0-99999999999 * * * *', 'minute'],
  ['*/0 * * * *', 'minute'],
  ['*/90 * * * *', 'longer than the minute field'],
  ['0 ? * * *', 'hour'],
  ['0 0 1,,2 * *', 'day of month'],
  ['0 0 * JAN2 *', 'the month'],
  ['0 0 * * MON#6', 'day of week'],
  ['0 0 30 2 *', 'never fires'],
])('the cron %s is refused', (cron, cause) => expectOne(check({ cron }), 'error runCycles[0].cron:', cause));

test.each([
  ['BYDAY=MO', 'needs FREQ'],
  ['FREQ=HOURLY', 'FREQ=DAILY with "every"'],
  ['FREQ=DAILY;BYDAYS=MO', 'the nearest part is BYDAY'],
  ['DTSTART=20270101;FREQ=DAILY', '"validFrom"'],
  ['FREQ=DAILY;FREQ=DAILY', 'twice'],
  ['FREQ=WEEKLY;BYDAY=MON', 'not "MON"'],
  ['FREQ=WEEKLY;BYDAY=1MO', 'needs FREQ=MONTHLY'],
  ['FREQ=MONTHLY;BYMONTHDAY=0', 'from 1 to 31, or -1 to -31'],
  ['FREQ=MONTHLY;BYWORKDAY=3', 'BYSETPOS'],
  ['FREQ=MONTHLY;BYSETPOS=1', 'needs days'],
  ['FREQ=MONTHLY;BYYEARDAY=1', 'needs FREQ=YEARLY'],
  ['FREQ=YEARLY;BYWEEKNO=3', 'add BYDAY'],
  ['FREQ=DAILY;COUNT=1;UNTIL=20270101', 'exclude each other'],
  ['FREQ=DAILY;UNTIL=20270230', 'no such date as 2027-02-30'],
  ['FREQ=DAILY;BYMINUTE=5', 'need BYHOUR'],
  ['FREQ=DAILY;BYHOUR=1,2;COUNT=3', 'several times a day'],
  ['FREQ=DAILY;INTERVAL=2', '"validFrom"'],
  ['FREQ=DAILY;COUNT=2', '"validFrom"'],
  ['FREQ=YEARLY;BYMONTH=3', '"validFrom"'],
  ['FREQ=YEARLY;BYMONTH=2;BYMONTHDAY=30', 'never fires'],
])('the rule %s is refused', (rule, cause) => expectOne(check({ rule }), 'error runCycles[0].rule:', cause));

test.each([
  [{ at: '06:00' }, ': a run cycle needs one of'],
  [{ cron: '@daily', calendar: 'BANK' }, /.calendar: .*belongs on the stream/],
  [{ dates: ['2027-01-01', '2027-02-30'] }, '.dates[1]: there is no such date'],
  [{ dates: [] }, /.dates: .*never fires: the list is empty/],
  [{ calendar: 'SHUT' }, /.calendar: .*lists no days/],
  [{ calendar: 'tank' }, '.calendar: unknown calendar "tank"; the nearest name is "BANK"'],
  [{ cron: '@daily', at: '06:00' }, '.at: "at" does not go with "cron"'],
  [{ rule: 'FREQ=DAILY;BYHOUR=6', every: '1h' }, '.every: "every" does not go with BYHOUR'],
  [{ ...daily, every: '0s' }, /.every: .*at least 1s/],
  [{ ...daily, every: '500ms' }, /.every: .*at least 1s/],
  [{ ...daily, every: '2d' }, /.every: .*INTERVAL/],
  [{ ...daily, until: '18:00' }, /.until: .*"latestStart"/],
  [{ ...daily, shift: '2 weeks' }, '.shift: "shift" must be'],
  [{ ...daily, validFrom: '2027-02-29' }, '.validFrom: there is no such date'],
  [{ ...daily, validFrom: '2027-02-02', validTo: '2027-02-01' }, '.validTo: "validTo" is before'],
  [{ cron: '0 0 1 1 *', validFrom: '2027-02-01', validTo: '2027-12-31' }, /.cron: .*never fires: no day within/],
  [{ cron: '0 0 * * SUN', freeDay: 'skip' }, /.freeDay: .*all its days are free/],
])('the cycle %j is refused', (cycle, cause) => expectOne(check(cycle), 'error runCycles[0]', cause));

test.each([{ freeDay: 'before' }, { freeDay: 'after' }, { shift: '+1 workday' }, { shift: '-1 workday' }])(
  '%j is refused under a calendar with no work day',
  (keys) => expectOne(check({ ...daily, ...keys }, { calendar: 'SHUT' }), 'calendar "SHUT" has no work day'),
);

test('exclusions that leave nothing are errors, and one that takes nothing is a warning', () => {
  const cron = '* * * * * *';
  expectOne(check([{ cron }, { cron, exclude: true }]), /error runCycles\[0\]: .*all its runs are excluded/);
  expectOne(check([{ cron }, { ...daily, exclude: true }]), 'all its runs are excluded');
  expectOne(check({ cron, exclude: true }), 'error runCycles: the stream never runs');
  expectOne(check([daily, { dates: [], exclude: true }]), /^warning .*excludes nothing/);
});

test('cycles that are over, far off or rare are valid', () => {
  const cycles = [
    { dates: ['1999-12-31'] },
    { ...daily, validTo: '2001-01-01' },
    { ...daily, validFrom: '2500-01-01', validTo: '9999-12-31' },
    { rule: 'FREQ=WEEKLY;INTERVAL=2', validFrom: '0001-01-01' },
    { rule: 'FREQ=YEARLY;BYMONTH=2;BYMONTHDAY=29;BYDAY=MO' },
  ];
  expect(check(cycles)).toEqual([]);
});

test('a calendar that may be stored holds back only the checks that need it', () => {
  const cycles = [{ cron: '0 0 * * SUN', freeDay: 'skip' }, { calendar: 'OTHER' }, { cron: '0 0 30 2 *' }];
  expectOne(check(cycles, { calendar: 'STORED' }, true), 'runCycles[2].cron');
  expectOne(check([], { calendar: 'STORED' }), 'error calendar: unknown calendar');
});

test('a fault in the zone, the validity or a calendar is not reported again through the cycles', () => {
  const cycle = { rule: 'FREQ=DAILY;UNTIL=20270101T000000Z', freeDay: 'after' };
  for (const stream of [{ timezone: 'Mars/Olympus' }, { validFrom: '2027-13-01' }, { calendar: 'BROKEN' }]) {
    expect(check(cycle, stream)).toEqual([]);
  }
});

test('a time limit that lies before the first run of the day gets a warning', () => {
  const night = { cron: '0 22 * * *' };
  expectOne(check([night, night], { deadline: '04:00' }), /^warning deadline: .*run at 22:00.*add \+1d/);
  expectOne(check({ ...night, latestStart: '21:00' }), 'warning runCycles[0].latestStart');
  expectOne(check({ cron: '0 2 * * *' }, { deadline: '23:00', startOfDay: '06:00' }), 'run at 02:00');
  expect(check(night, { deadline: '04:00', startOfDay: '06:00' })).toEqual([]);
  expect(check(night, { deadline: '04:00 +1d', latestStart: '+90m' })).toEqual([]);
  expect(check({ ...night, deadline: '23:00' }, { deadline: '04:00' })).toEqual([]);
});

test('a calendar has real dates, and none that is both free and worked', () => {
  const calendar = { name: 'C', freeDates: ['2027-01-01'], workDates: ['2027-01-01'], dates: ['2027-04-31'] };
  expect(worded(checkCalendar(calendar, []))).toEqual([
    'error dates[0]: there is no such date as 2027-04-31',
    'error workDates[0]: 2027-01-01 is in both "freeDates" and "workDates"; remove one',
  ]);
});

test('no text makes a check throw', () => {
  const soup = (words, glue) => fc.array(fc.constantFrom(...words), { maxLength: 4 }).map((parts) => parts.join(glue));
  const field = fc.oneof(fc.constant('*'), soup([...'*?/-,#LW01579', 'MON', 'JAN'], ''));
  const cron = fc.array(field, { minLength: 5, maxLength: 6 }).map((fields) => fields.join(' '));
  const rule = soup(['FREQ=MONTHLY', 'BYDAY=', 'BYDAY=9MO', 'BYSETPOS=-1', 'BYWORKDAY', 'UNTIL', '=', 'WKST=SU'], ';');
  fc.assert(
    fc.property(fc.oneof(fc.record({ cron }), fc.record({ rule })), (cycle) => check(cycle).length <= 1),
    { numRuns: 300 },
  );
});
