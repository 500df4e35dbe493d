import { expect, test } from '@jest/globals';
import { JOB_TYPES } from '../../jobtypes/catalog.ts';
import { formatDiagnostic } from '../../workload/files/diagnostics.ts';
import { readWorkload } from '../../workload/files/read-workload.ts';

const read = (...texts) =>
  readWorkload(
    texts.map((text, index) => ({ name: `f${index}`, bytes: Buffer.from(text) })),
    JOB_TYPES,
  );
const said = (...texts) => read(...texts).diagnostics.map(formatDiagnostic);

const RESOURCES = 'resources: [{ name: SHARED }, { name: DISK, workstation: F }]';
/** The keys go on line 6 for the stream, and line 9 for its second job. */
const workload = (jobKeys, streamKeys = 'description: x') => `${RESOURCES}
streams:
  - { name: OTHER, jobs: [{ name: X, run: x }] }
  - name: S
    workstation: F
    ${streamKeys}
    jobs:
      - { name: A, run: x }
      - { name: B, run: x, ${jobKeys} }
`;

test.each([
  ['follows: [OTHER.X]', 'is written { stream: OTHER, job: X }'],
  ['follows: [{ stream: OTHER, job: Y }]', 'stream "OTHER" has no job "Y". Did you mean "X"?'],
  ['follows: [{ stream: S }]', 'a stream cannot follow itself'],
  ['follows: [{ if: SUCC }]', 'needs "job" or "stream"'],
  ['follows: [{ job: A, if: DONE }]', '"DONE" is not one of EXEC, SUCC'],
  ['follows: [{ job: A, if: RC = }]', 'expected a whole number'],
  ['follows: [{ stream: OTHER, if: RC = 0 }]', 'a stream has no return code'],
  ['follows: [{ stream: OTHER, from: 2h, to: 1h }]', '"from" is later than "to"'],
  ['follows: [{ stream: OTHER, from: -8d }]', 'at most 7d'],
  ['follows: [{ stream: OTHER, match: previous, from: -1h }]', 'go with "match: interval"'],
  ['follows: [{ atLeast: 2, of: [A] }]', '"of" lists only 1'],
  ['follows: [{ atLeast: 2, of: [A, a] }]', 'lists one predecessor twice'],
  ['follows: [{ atLeast: 1 }]', '"atLeast" needs "of"'],
  ['follows: [{ jobs: A }]', 'the nearest valid key is "job"'],
  ['earliestStart: 25:00', 'must be a time such as 22:00'],
  ['deadline: +400d', 'at most 366d'],
  ['onDeadline: kill', '"onDeadline" needs "deadline"'],
  ['opens: [{ path: x, test: -z %p }]', 'expected one of -d -e -f'],
  ['opens: [{ path: x, interval: 1ms }]', 'from 100ms to 1h'],
  ['every: 10ms', 'at least 1s'],
  ['priority: 102', 'from 0 to 101'],
  ['recovery: retry', 'must be stop, continue, rerun'],
  ['recovery: { attempts: 3 }', 'need "action: rerun"'],
  ['recovery: { job: C }', 'there is no job "C"'],
  ['recovery: { job: B }', 'cannot have "recovery"'],
  ['recovery: { job: A }, follows: [A]', 'follow the job that it recovers'],
  ['needs: [SHARED, shared]', 'listed twice'],
  ['needs: [DISK], workstation: G', 'only jobs on F can need it'],
  ['needs: [DISK, SHARED]', 'take "workstation" off the resource'],
])('a job with %s is refused at its line', (keys, cause) => {
  const { workload: result, diagnostics } = read(workload(keys));
  expect([result, diagnostics.map(formatDiagnostic)]).toEqual([undefined, [expect.stringContaining(cause)]]);
  expect(diagnostics[0].line).toBe(9);
});

test.each([
  ['timezone: Mars/Olympus', 'unknown time zone'],
  ['runCycles: [{ dates: [2027-02-30] }]', 'no such date'],
  ['runCycles: [{ cron: "0 0 30 2 *" }]', 'never'],
  ['calendar: BANK', 'calendar "BANK"'],
  ['triggers: [{ path: in/x }]', 'must be absolute'],
  ['triggers: [{ path: /in, marker: a/b }]', 'must be a file'],
  ['overlapWait: 4m', 'needs "overlap: skip"'],
  ['follows: [{ job: X }]', 'say which stream'],
])('a stream with %s is refused at its line', (keys, cause) => {
  expect(said(workload('nop: true', keys))).toEqual([expect.stringMatching(new RegExp(`^f0:6:\\d+: .*${cause}`))]);
});

test('a resource that is on both a stream and its job is refused, and one that is not defined here is a warning', () => {
  expect(said(workload('needs: [shared]', 'needs: [SHARED]'))).toEqual([expect.stringContaining('for ever')]);
  expect(said(workload('needs: [SHARD]'))).toEqual([expect.stringMatching(/warning: .*Did you mean "SHARED"/)]);
});

test('a loop through streams in several files is reported with its path, and a previous run closes none', () => {
  const stream = (name, keys) =>
    `streams:\n  - name: ${name}\n    jobs:\n      - { name: J, run: x, follows: [{ ${keys} }] }\n`;
  expect(said(stream('A', 'stream: B, job: J'), stream('B', 'stream: a'))).toEqual([
    'f0:4:38: dependency loop: A.J follows B.J follows the end of A follows A.J; remove one of these',
  ]);
  expect(said(stream('A', 'stream: B, job: J'), stream('B', 'stream: a, match: previous'))).toEqual([]);
});

test('keys and words are taken in any letter case, and times as they are written', () => {
  const keys = 'LatestStart: 4:30, ONLATESTSTART: Cancel, recovery: RERUN, needs: [{ NAME: SHARED, Mode: Shared }]';
  expect(read(workload(keys)).workload.streams[1].jobs[1]).toMatchObject({
    ...{ latestStart: '4:30', onLatestStart: 'cancel', recovery: 'rerun' },
    needs: [{ name: 'SHARED', mode: 'shared' }],
  });
});
