import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { JOB_TYPES } from '../../jobtypes/catalog.ts';
import { checkWorkload } from '../../workload/definitions/check-workload.ts';
import { crontabReader } from '../../workload/import/crontab/crontab-reader.ts';
import { readWith } from './read-with.js';

const read = (text, name = 'alice') => readWith(crontabReader, text, { name });
const names = (text, name) => read(text, name).document.streams.map((stream) => stream.name);
const like = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

test('each entry gets the variables and the comment above it', () => {
  const { document, errors, kept } = read(`# m h dom mon dow command
@daily /bin/first
MAILTO=ops
SHELL = /bin/bash
CRON_TZ=Europe/Oslo
HOME=/srv
NOTE=" a $b "

# 0 1 * * * old
# Pays
30\t2 * * mon-fri  cd /srv && ./pay.sh $(date +\\%F) \\n%one%t\\%o
`);
  const [first, second] = document.streams;
  expect(first).toEqual({
    name: first.name,
    runCycles: [{ cron: '@daily' }],
    missed: 'skip',
    jobs: [{ name: first.name, run: '/bin/first' }],
  });
  expect(second).toMatchObject({
    description: 'Pays',
    timezone: 'Europe/Oslo',
    runCycles: [{ cron: '30 2 * * mon-fri' }],
  });
  expect(second.jobs[0]).toEqual({
    name: expect.stringMatching(/^ALICE_PAY_[0-9A-F]{8}$/),
    with: { program: '/bin/bash', args: ['-c', 'cd /srv && ./pay.sh $(date +%F) \\n'] },
    ...{
      cwd: '/srv',
      env: { SHELL: '/bin/bash', HOME: '/srv', NOTE: ' a $b ' },
      stdin: 'one\nt%o\n',
      kept: { MAILTO: 'ops' },
    },
  });
  expect(kept).toEqual(like(/^3: MAILTO/));
  expect([...errors, ...checkWorkload(document, JOB_TYPES)]).toEqual([]);
});

test.each([
  ['@daily root run-parts /etc/cron.daily\n@daily deploy sync now', ['root', 'deploy'], []],
  ['@daily deploy /srv/pay', ['deploy'], [/^1: "deploy" could be a user or a command, and is taken as a user/]],
  ['@daily deploy pay', [undefined], [/^1: "deploy" could be .* taken as a command/, /owner/]],
  ['# m h dom mon dow user command\n@daily deploy pay', ['deploy'], []],
  ['# m h dom mon dow command\n@daily backup /home', [undefined], [/owner/]],
  ['@daily /bin/a\n@daily deploy /srv/pay', [undefined, undefined], [/owner/, /^2: "deploy" is taken as a command/]],
  ['@daily python3 /srv/pay.py\n@daily date +%F', [undefined, undefined], [/owner/, /^2: .*first %/]],
])('the users of %j are told from its commands', (text, users, warnings) => {
  const found = read(text);
  expect(found.document.streams.map(({ jobs }) => jobs[0].user)).toEqual(users);
  expect(found).toMatchObject({ errors: [], warnings: like(...warnings) });
});

test.each([
  [
    '@reboot /a\n61 * * * * /a\n* * * *\n* * * * *\n0 0 1 * * * /a\nCRON_TZ=Mars\nRANDOM_DELAY=5',
    [
      /^1: @reboot is unsupported/,
      /^2: the minute/,
      /^3: .*neither/,
      /^4: .*no command/,
      /^5: .*sixth/,
      /^6: CRON_TZ/,
      /^7: RANDOM_DELAY/,
    ],
  ],
  ['@daily root /a\n@daily /b c', [/^2: other entries name a user/]],
  ['@daily root /a\n@daily /b\n@daily /c', [/^1: "root" is a user/]],
  ['@daily root', [/^1: .*no command/]],
])('%j has all its errors reported', (text, errors) => {
  expect(read(text).errors).toEqual(like(...errors));
});

test('names are those that earlier versions stored', () => {
  expect(names('0 2 * * * /srv/pay.sh --all')).toEqual(['ALICE_PAY_65F6728C']);
});

test('files whose names differ only in case or punctuation share no stream', () => {
  expect(new Set(['a.b', 'a-b', 'A.b', 'a.c', '-'].flatMap((file) => names('@daily /a', file))).size).toBe(5);
});

test('entries for one command share a stream, unless their variables differ', () => {
  const { document, warnings } = read('0 1 * * * /a\n0 2 * * * /a\nA=1\n0 3 * * * /a');
  expect(document.streams.map(({ runCycles }) => runCycles.length)).toEqual([2, 1]);
  expect(document.streams[1].name).toBe(`${document.streams[0].name}_2`);
  expect(warnings).toEqual(like(/owner/, /^4: .*depends on their order/));
});

test('a command keeps its name, whatever its time and its neighbours', () => {
  const command = fc.string({ unit: fc.constantFrom(...'ab/.-'), maxLength: 3 }).map((text) => `/bin/x${text}`);
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(59), command), { minLength: 1 }), (entries) => {
      const { streams } = read(
        `A=1\n${entries.map(([minute, run]) => `${minute} * * * * ${run}`).join('\n')}`,
      ).document;
      expect(streams.flatMap(({ runCycles }) => runCycles)).toHaveLength(entries.length);
      for (const { name, jobs } of streams) expect(names(`@daily ${jobs[0].run}`)).toEqual([name]);
    }),
  );
});

test('any crontab that is imported without an error is a valid workload', () => {
  const piece = fc.constantFrom(...'%\\ #="a', '\n', '\n@daily ', '\n1 * * * * ', 'root ', '\nHOME=', '\nMAILTO=');
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const { document, errors } = read(`@hourly ${pieces.join('')}`);
      expect(errors.length > 0 ? [] : checkWorkload(document, JOB_TYPES)).toEqual([]);
    }),
    { numRuns: 500 },
  );
});
