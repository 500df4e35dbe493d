import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { DURATION_PATTERN, formatDuration, formatElapsed, parseDuration } from '../../workload/duration.ts';
import { ATTEMPT_ID_PATTERN, attemptIdOf, idSource, jobIdOf, jobOf, occurrenceOf } from '../../workload/ids.ts';

test('ids rise strictly, even when the clock stands still or steps back', () => {
  fc.assert(
    fc.property(fc.array(fc.integer({ min: -2, max: 2 }), { minLength: 2 }), (steps) => {
      const next = idSource();
      const ids = steps.map((step) => next(1_800_000_000_000 + step));
      expect([...new Set(ids)].sort()).toEqual(ids);
    }),
  );
});

test("an attempt's id leads back to its job and its occurrence", () => {
  const occurrence = idSource()(Date.now());
  const attempt = attemptIdOf(jobIdOf(occurrence, 12), 3);
  expect(attempt).toMatch(new RegExp(ATTEMPT_ID_PATTERN));
  expect([jobOf(attempt), occurrenceOf(attempt)]).toEqual([`${occurrence}-12`, occurrence]);
});

test.each([
  ['250ms', 250],
  ['90s', 90_000],
  ['1.5m', 90_000],
  ['1h30m', 5_400_000],
  ['2 D', 172_800_000],
])('%s is %i milliseconds', (text, ms) => {
  expect(text).toMatch(new RegExp(DURATION_PATTERN));
  expect(parseDuration(text)).toBe(ms);
});

test.each(['90', 's', '-1s', '1 hour', '1e3s'])('%s is not a duration', (text) => {
  expect(text).not.toMatch(new RegExp(DURATION_PATTERN));
});

test('durations are shown in the largest useful unit', () => {
  expect([350, 4210, 59_990, 187_000, 7_500_000].map(formatDuration)).toEqual([
    '350ms',
    '4.2s',
    '1m00s',
    '3m07s',
    '2h05m',
  ]);
  expect(formatElapsed(90_061_000)).toBe('25:01:01');
});
