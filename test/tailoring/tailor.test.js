import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { tailor } from '../../workload/tailoring/tailor.ts';

const AT = Date.parse('2028-02-29T23:30:00Z');
const BANK = { name: 'BANK', freeDates: ['2028-01-03', '2028-12-29'] };
/** A line that starts with ! is a directive. SCAN is line 1. */
const run = (text, more) =>
  tailor(`!SCAN\n${text}`.replace(/^!/gm, '//*%OPC '), { zone: 'UTC', inputArrival: AT, now: AT, ...more });

test.each([
  ['x 2>&1; echo $? 100% a&', {}, 'x 2>&1; echo $? 100% a&'],
  ['"&A"_&A_&A:&a;', { variables: { A: '1' } }, '"1"_1_1:1;'],
  ['&a &A', { variables: { a: 'low', A: 'up' } }, 'low up'],
  ['&LONGERTHAN8', { variables: { LONGERTHAN8: '$&1' } }, '$&1'],
  ['date +%Y%m%d.', { variables: { Y: '', m: '', d: '' } }, 'date +%Y%m%d.'],
  ['?20A&B..x', { variables: { B: '1', A1: 'v' } }, `${' '.repeat(8)}x${' '.repeat(10)}v`],
  ['&OYMD &OHHMM', { zone: 'Asia/Tokyo' }, '20280301 0830'],
  ['&OWW &OWWD &OWWLAST', { inputArrival: Date.parse('2027-01-01T00:00Z') }, '53 535 N'],
  ['&OWWMONTH &OWWLAST', {}, '5 Y'],
  ['!setvar ta = (oymd + 1yr)  a year on\n&TA', {}, '20290228'],
  ['!SETVAR TA=(OHHMM+1HH 45MM)\n!SETVAR TB=(CHHMMSS-1HH+1SS)\n&TA &TB', {}, '0115 223001'],
  [
    '!SETVAR TA=(OYMD-1WD)\n!SETVAR TB=(OYMD+0WD)\n&TA &TB',
    { calendar: BANK, inputArrival: Date.parse('2028-01-03') },
    '20271231 20280103',
  ],
  ['!SETFORM OCFRSTWY=(MMDD)\n!SETFORM OCLASTWY=(MMDD)\n&OCFRSTWY &OCLASTWY', { calendar: BANK }, '0104 1228'],
  ["!SETVAR TA=('a, (b''s')\n!SETVAR TB=SUBSTR(&TA,6,4)\n[&TA][&TB]", {}, "[a, (b's]['s  ]"],
  ['!BEGIN ACTION=INCLUDE,\n\n!  COMP=((&ODD..GE.29),\n! (&OYMD..LE.2028))\nin\n!END ACTION=INCLUDE', {}, 'in'],
  ['!BEGIN ACTION=INCLUDE,COMP=(A.GT.1)\n!NOP\n&NONE\n!END ACTION=INCLUDE\nx', {}, 'x'],
  ['!BEGIN ACTION=NOSCAN\n&TA\n!SETVAR TA=(1)\n&TA\n!END ACTION=NOSCAN', {}, '&TA\n1'],
  [
    '!FETCH MEMBER=&M\n&V',
    { variables: { M: 'pre' }, members: { PRE: '//*%OPC TABLE NAME=t\n&V\n' }, tables: { T: { V: '1' } } },
    '1\n1',
  ],
  ['!RECOVER JOBCODE=8,\n!  RESTART=N\n//*>OPC SCAN\n//* OPC NOP\nx', {}, 'x'],
  [
    '&A &B',
    { variables: { A: 'constructor', B: { value: 'none', dependsOn: { variable: 'A', map: {} } } } },
    'constructor none',
  ],
])('%j is tailored', (text, more, expected) => {
  expect(run(text, more)).toEqual({ kind: 'tailored', text: expected });
});

const doubling = Object.fromEntries(
  Array.from({ length: 40 }, (_, n) => [`V${n}`, n === 39 ? 'x' : `&V${n + 1}.&V${n + 1}.`]),
);
const chain = Object.fromEntries(Array.from({ length: 9000 }, (_, n) => [`V${n}`, `&V${n + 1}`]));

test.each([
  ['x\n&SITES', { variables: { SITE: 'a' } }, 3, /"SITES" is not defined. Did you mean "SITE"/],
  ['&constructor', { variables: {} }, 2, /not defined/],
  ['!TABLE NAME=constructor', { tables: {} }, 2, /no table/],
  ['!FETCH MEMBER=toString', { members: {} }, 2, /no member/],
  ['&A', { variables: { A: { value: ' ', required: true } } }, 2, /required/],
  ['&V0', { variables: doubling }, 2, /16 MiB/],
  ['&V0', { variables: chain }, 2, /50 deep/],
  ['&OLHHMM', {}, 2, /no latest start/],
  [
    '!FETCH MEMBER=A',
    { members: { A: 'x\n//*%OPC FETCH MEMBER=A' } },
    2,
    /line 2 of the member "A".*cannot hold FETCH/,
  ],
  ['!FETCH EXIT=A', {}, 2, /unsupported/],
  ['!BEGIN ACTION=INCLUDE COMP=(1.EQ.2)\n!END ACTION=INCLUDE', {}, 2, /comma is missing/],
  ['!FETCH COMP=(1.EQ.2) MEMBER=A', {}, 2, /comma is missing/],
  ['!BEGIN ACTION=INCLUDE\n!END ACTION=EXCLUDE', {}, 3, /still open/],
  ['!NOP\n!END ACTION=EXCLUDE', {}, 3, /no BEGIN/],
  ['!SETVAR X=(1)', {}, 2, /starts with T/],
  ['!SETVAR TA=(1-2)', {}, 2, /"-1"/],
  ['!SETVAR TA=(OYMD+1HH)', {}, 2, /CD, WD/],
  ['!SETVAR TA=(OYMD+1000CD)', {}, 2, /0 to 999/],
  [
    '!SETVAR TA=(OYMD+1WD)',
    { calendar: { name: 'C', freeWeekdays: ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'] } },
    2,
    /outside/,
  ],
  ['!SETFORM OCLASTC=(YY)\n!SETVAR TA=(OCLASTC+8YR)', {}, 3, /2024 to 2035/],
])('%j fails', (text, more, line, message) => {
  expect(run(text, more)).toEqual({ kind: 'failed', code: 'OJCV', line, message: expect.stringMatching(message) });
});

test('adding days or months agrees with Date', () => {
  const day = fc.integer({ min: 11_000, max: 30_000 });
  fc.assert(
    fc.property(day, fc.integer({ min: -99, max: 99 }), (days, count) => {
      const term = `${count < 0 ? '' : '+'}${count}`;
      const start = new Date(days * 86_400_000);
      const later = new Date((days + count) * 86_400_000);
      const month = new Date(Date.UTC(start.getUTCFullYear(), start.getUTCMonth() + count + 1, 0));
      month.setUTCDate(Math.min(start.getUTCDate(), month.getUTCDate()));
      const { text } = run(`!SETVAR TA=(OYMD${term}CD)\n!SETVAR TB=(OYMD${term}MO)\n&TA &TB`, { inputArrival: +start });
      expect(text).toBe([later, month].map((date) => date.toISOString().slice(0, 10).replaceAll('-', '')).join(' '));
    }),
  );
});

test('wildcards agree with a regular expression', () => {
  const word = (...units) => fc.string({ unit: fc.constantFrom(...units), minLength: 1, maxLength: 6 });
  fc.assert(
    fc.property(word('A', 'B'), word('A', 'B', '*', '%'), (left, pattern) => {
      const matches = new RegExp(`^${pattern.replaceAll('*', '.*').replaceAll('%', '.')}$`).test(left);
      expect(run(`!BEGIN ACTION=INCLUDE,COMP=(${left}.EQ.${pattern})\nin\n!END ACTION=INCLUDE`).text).toBe(
        matches ? 'in' : '',
      );
    }),
  );
});

test('a NOSCAN block protects any text', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'&%?.aA1 \n') }), (text) => {
      expect(run(`!BEGIN ACTION=NOSCAN\n${text}\n!END ACTION=NOSCAN`)).toEqual({ kind: 'tailored', text });
    }),
  );
});

test('any mix of directives is tailored, or fails at one of its lines', () => {
  const pieces = [
    ..."&%?.,()='+ \nA1",
    '\n!SETVAR TA=',
    '\n!BEGIN ACTION=',
    '\n!END ACTION=',
    '\n!FETCH MEMBER=',
    'INCLUDE',
    'NOSCAN',
    ',COMP=(',
    '.EQ.',
    'OYMD',
    '1WD',
    'SUBSTR(',
  ];
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 30, size: 'max' }), (parts) => {
      const text = parts.join('');
      const { line = 1, text: result = '' } = run(text, { variables: { A: '1' }, members: { A: '&A' } });
      expect(line).toBeLessThanOrEqual(text.split('\n').length + 1);
      expect(result).not.toContain('OPC');
    }),
    { numRuns: 1000 },
  );
});
