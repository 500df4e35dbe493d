import { readFileSync } from 'node:fs';
import { expect } from '@jest/globals';
import { WEEKDAYS } from '../../workload/calendar/calendar-schema.ts';
import { tailorValues } from '../../workload/tailoring/tailor-values.ts';
import { tailor } from '../../workload/tailoring/tailor.ts';
import { needs, REFERENCE } from '../support/needs.js';

const instant = (local) => local && Date.parse(`${local}Z`);

function outcome({
  script,
  variables,
  context: { mode, occurrence = {}, operation = {}, now, calendar, varsub, ...rest },
}) {
  const context = {
    ...rest,
    ...occurrence,
    mode: mode?.toLowerCase(),
    zone: 'UTC',
    variables,
    inputArrival: instant(occurrence.inputArrival) ?? 0,
    now: instant(now ?? occurrence.inputArrival) ?? 0,
    operation: {
      ...operation,
      inputArrival: instant(operation.inputArrival),
      latestStart: instant(operation.latestStart),
    },
    calendar: calendar && {
      ...calendar,
      name: 'C',
      freeWeekdays: calendar.freeWeekdays.map((day) => WEEKDAYS[day - 1]),
    },
  };
  const result = varsub
    ? tailorValues([{ text: script, number: 1 }], { line: 1, ...varsub }, context)
    : tailor(script, context);
  if (result.kind === 'failed') return { error: result.code };
  return result.kind === 'nop' ? { expected: null, nop: true } : { expected: result.text ?? result.texts[0] };
}

needs('reference files')('every reference case gives its result', () => {
  const cases = JSON.parse(readFileSync(`${REFERENCE}spec/variable-cases.json`, 'utf8'));
  expect(cases).toHaveLength(61);
  for (const { name, expected, error, nop, ...given } of cases)
    expect({ name, ...outcome(given) }).toEqual({ name, expected, error, nop });
});
