import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { forecast } from '../../workload/plan/critical-path.ts';

test('the critical path is a chain, and as long as the longest there is', () => {
  const plans = fc.array(
    fc.record({ expectedMs: fc.integer({ min: 1, max: 50 }), before: fc.array(fc.nat(), { maxLength: 3 }) }),
    { minLength: 1, maxLength: 12 },
  );
  fc.assert(
    fc.property(plans, (drawn) => {
      // Predecessors come later in the list, so that the order of the list is of no help.
      const steps = drawn.map(({ expectedMs, before }, index) => ({
        expectedMs,
        predecessors: before.map((other) => other % drawn.length).filter((other) => other > index),
      }));
      const longest = (index) => steps[index].expectedMs + Math.max(0, ...steps[index].predecessors.map(longest));
      const { path, spans } = forecast(steps, 0);
      expect(path.slice(1).every((index, place) => steps[index].predecessors.includes(path[place]))).toBe(true);
      expect(path.reduce((sum, index) => sum + steps[index].expectedMs, 0)).toBe(
        Math.max(...steps.map((_, index) => longest(index))),
      );
      expect(spans.map(({ end }) => end)).toEqual(steps.map((_, index) => longest(index)));
    }),
  );
});

test('it goes by what has happened, through jobs that were skipped, and a job that overruns ends no earlier than now', () => {
  const steps = [
    { predecessors: [], startedAt: 0, endedAt: 10 },
    { predecessors: [], startedAt: 0, endedAt: 30 },
    { predecessors: [1] },
    { predecessors: [0, 2], startedAt: 31, expectedMs: 5 },
    { predecessors: [3], expectedMs: 7 },
  ];
  expect(forecast(steps, 100)).toMatchObject({
    path: [1, 2, 3, 4],
    spans: [{}, {}, {}, { end: 100 }, { start: 100, end: 107 }],
  });
});
