import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { hasAndAfterOr, holds, parseCondition } from '../../workload/success-condition.ts';

const accepted = (text) => [0, 1, 2, 3, 4, 5, 6, 7, 8, 9].filter((code) => holds(parseCondition(text).condition, code));

test.each([
  ['RC <= 4', [0, 1, 2, 3, 4]],
  ['(RC=0) OR (RC=4)', [0, 4]],
  ['rc>7', [8, 9]],
  ['not rc <> 3', [3]],
  ['RC >= 2 and RC != 3 AND RC < 5', [2, 4]],
  ['RC > -1 AND NOT (RC > +1)', [0, 1]],
  ['RC = 9 OR RC > 1 AND RC < 4', [2, 3]],
  ['RC = 9 OR (RC > 1 AND RC < 4)', [2, 3, 9]],
])('%s accepts %j', (text, codes) => {
  expect(accepted(text)).toEqual(codes);
});

test.each([
  ['', 'expected RC, NOT or "(", found the end'],
  ['RC =< 4', 'expected a whole number, found "<" at character 5'],
  ['RC < 4 && RC > 1', 'expected AND, OR or the end, found "&" at character 8'],
  ['(RC = 1', 'expected AND, OR or ")", found the end'],
  ['RC = 4294967296', '4294967296 is outside the range of a 32-bit return code'],
  [`${'('.repeat(1000)}RC=1${')'.repeat(1000)}`, 'it is nested more than 32 deep'],
])('malformed condition %# says what it expected, and where', (text, message) => {
  expect(parseCondition(text)).toEqual({ kind: 'malformed', message });
});

test('only an AND after an OR is flagged as easy to misread', () => {
  const flagged = (text) => hasAndAfterOr(parseCondition(text).condition);
  expect(['RC=1 OR RC=2 AND RC=3', 'NOT (RC=1 OR RC=2 AND RC=3)'].map(flagged)).toEqual([true, true]);
  expect(['RC=1 AND RC=2 OR RC=3', 'RC=1 OR (RC=2 AND RC=3)'].map(flagged)).toEqual([false, false]);
});

test('a parenthesised condition agrees with the same one in JavaScript', () => {
  const { condition } = fc.letrec((tie) => ({
    condition: fc.oneof(
      { maxDepth: 4 },
      fc
        .tuple(fc.constantFrom('<', '<=', '>', '>=', '==', '!='), fc.integer({ min: -3, max: 9 }))
        .map(([sign, value]) => `RC ${sign} ${value}`),
      tie('condition').map((inner) => `NOT (${inner})`),
      fc
        .tuple(tie('condition'), fc.constantFrom('AND', 'OR'), tie('condition'))
        .map(([left, word, right]) => `(${left}) ${word} (${right})`),
    ),
  }));
  fc.assert(
    fc.property(condition, fc.integer({ min: -4, max: 10 }), (text, code) => {
      const inJavaScript = new Function(
        'RC',
        `return ${text.replaceAll('NOT', '!').replaceAll('AND', '&&').replaceAll('OR', '||')}`,
      );
      expect(holds(parseCondition(text).condition, code)).toBe(inJavaScript(code));
    }),
  );
});

test('any text gives a condition or a message, never an exception', () => {
  const text = fc
    .array(fc.oneof(fc.constantFrom('RC', 'AND', 'OR', 'NOT', '(', ')', '<', '=', '4', ' '), fc.string()))
    .map((parts) => parts.join(''));
  fc.assert(fc.property(text, (source) => ['parsed', 'malformed'].includes(parseCondition(source).kind)));
});
