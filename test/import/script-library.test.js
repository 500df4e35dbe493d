import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { JOB_TYPES } from '../../jobtypes/catalog.ts';
import { checkWorkload } from '../../workload/definitions/check-workload.ts';
import { scriptLibraryReader } from '../../workload/import/zos/script-library-reader.ts';
import { startMember } from '../../workload/import/zos/start-member.ts';
import { numbered, readWith } from './read-with.js';

const read = (text) => readWith(scriptLibraryReader, text);
const start = (text, more) =>
  startMember(text, { zone: 'UTC', inputArrival: Date.parse('2027-03-09'), now: 0, ...more });
const FULL = `/* closes
   the books */
JOBREC JOBSCR('/srv/close.sh ''a b'' &X') JOBUSR (fin)
  RCCONDSUC("(RC<=4) OR (RC=9)") INTRACTV(NO)
RECOVERY OPTION(RERUN) MESSAGE('Again?') JOBCMD(undo) JOBWS(LX02)`;

test.each([
  ['clean', FULL],
  ['numbered', numbered(FULL)],
  ['untidy', FULL.replace(/\b(?:JOB\w+|RECOVERY|OPTION|RCCONDSUC)/g, (word) => `\n\n\t${word.toLowerCase()}`)],
])('a %s member becomes a job and its recovery job', (_, text) => {
  const { document, errors } = read(text);
  expect(document.streams[0].jobs).toEqual([
    {
      ...{ name: 'PAYDAY', run: "/srv/close.sh 'a b' &X", user: 'fin', success: '(RC<=4) OR (RC=9)' },
      ...{ recovery: { action: 'rerun', job: 'PAYDAY_RECOVERY', prompt: 'Again?' }, kept: { INTRACTV: 'NO' } },
    },
    { name: 'PAYDAY_RECOVERY', run: 'undo', user: 'fin', workstation: 'LX02' },
  ]);
  expect([...errors, ...checkWorkload(document, JOB_TYPES)]).toEqual([]);
});

test('with VARSUB, the job and its recovery job are tailored when they start', () => {
  const text =
    "VARSUB TABLES(T) PREFIX('^')\nJOBREC JOBCMD('pay ^OYMD &') JOBUSR('^WHO ') RCCONDSUC('RC<4')\nRECOVERY JOBCMD('undo ''^OYMD''')";
  const [job, helper] = read(text).document.streams[0].jobs;
  const tables = { t: { WHO: 'fin' } };
  expect(job).toEqual({
    name: 'PAYDAY',
    member: text,
    success: 'RC<4',
    recovery: { action: 'stop', job: helper.name },
  });
  expect(start(job.member, { tables })).toEqual({ kind: 'job', keys: { run: 'pay 20270309 &', user: 'fin' } });
  expect(start(helper.member, { tables })).toEqual({ kind: 'job', keys: { run: "undo '20270309'", user: 'fin' } });
  expect(start(job.member, { tables: { T: {} } })).toMatchObject({ code: 'OJCV', line: 2 });
});

test('VARFAIL(NO) leaves what is not defined', () => {
  expect(start("VARSUB VARFAIL(NO)\nJOBREC JOBCMD('date +%Y%m &A. &ODD')").keys).toEqual({ run: 'date +%Y%m &A. 09' });
});

test.each([
  ['JOBREC JOBUSR(a)', [/^1: .*centralized/]],
  ['JOBRC JOBCMD(a)', [/^1: .*nearest is JOBREC/, /^1: .*no JOBREC/]],
  [
    "JOBREC JOBCMD(a) JOBSCR(b)\nRCCONDSUC('RC<')\nVARSUB\nRECOVERY OPTION(AGAIN)",
    [/^1: .*together/, /^2: RCCONDSUC/, /^3: .*first/, /^4: OPTION/],
  ],
  ["VARSUB\nJOBREC JOBCMD(a) RCCONDSUC('RC<&MAX')", [/^2: .*unsupported/]],
  ["JOBREC\nJOBCMD('a)", [/^2: .*does not end/]],
])('%j has all its errors reported', (text, errors) => {
  expect(read(text).errors).toEqual(errors.map((pattern) => expect.stringMatching(pattern)));
});

test('any quoted command is read back', () => {
  fc.assert(
    fc.property(
      fc.string({ unit: fc.constantFrom(...`'"()/*, a&`), maxLength: 20 }),
      fc.constantFrom("'", '"'),
      (text, mark) => {
        const run = `x${text}x`;
        const { job, errors } = read(`JOBREC JOBCMD(${mark}${run.replaceAll(mark, mark + mark)}${mark}) JOBUSR(u)`);
        expect({ job, errors }).toEqual({ job: { name: 'PAYDAY', run, user: 'u' }, errors: [] });
      },
    ),
  );
});

test('any member that is imported without an error is a valid workload', () => {
  const piece = fc.constantFrom(
    ...`()'"\n`,
    '/*',
    '*/',
    ' RECOVERY ',
    ' JOBCMD(a)',
    ' JOBUSR(',
    'b',
    ' OPTION(RERUN)',
    ' JOBWS(W)',
  );
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const { document, errors } = read(`JOBREC JOBCMD(x) ${pieces.join('')}`);
      expect(errors.length > 0 ? [] : checkWorkload(document, JOB_TYPES)).toEqual([]);
    }),
    { numRuns: 300 },
  );
});
