import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { WEEKDAYS } from '../../workload/calendar/calendar-schema.ts';
import { tailorValues } from '../../workload/tailoring/tailor-values.ts';
import { tailor } from '../../workload/tailoring/tailor.ts';
import { ROOT } from '../support/command.js';

const FILE = '../shared/spec/variable-cases.json';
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

if (existsSync(ROOT + FILE)) {
  test.each(JSON.parse(readFileSync(ROOT + FILE, 'utf8')))('$name', ({ expected, error, nop, ...given }) => {
    expect(outcome(given)).toEqual({ expected, error, nop });
  });
} else {
  const declare = process.env.CI ? test : test.skip;
  declare(`the reference cases (needs ${FILE})`, () =>
    Promise.reject(new Error(`${FILE} is missing, and CI may not skip it`)),
  );
}
