import { mkdirSync, rmSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { readArguments } from '../../cli/filewatch/arguments.ts';
import { timeUntil } from '../../cli/filewatch/deadline.ts';
import { Command, FILEWATCH } from '../support/command.js';
import { needs } from '../support/needs.js';
import { expectRefusal, freshSite } from '../support/use-site.js';

const site = freshSite((site) => mkdirSync(site.path('in')));
const start = (line, { wrapper = [], env } = {}) =>
  new Command([...wrapper, process.execPath, FILEWATCH, ...line.split(' ')], {
    cwd: site.folder,
    env: { HOME: site.folder, PATH: process.env.PATH, ...env },
  });
const filewatch = (...args) => start(...args).ended;

test("the manual's abbreviations work in any order", () => {
  const expected = {
    condition: 'wmrc',
    filename: '-x',
    deadline: 30,
    interval: 5,
    returncode: 9,
    trace: 2,
    database: 'a',
  };
  for (const line of [
    '-c wmrc -f -x -dea 30 -i 5 -r 9 -t 2 -da a',
    '-dat a -trace 2 -rc 9 -int 5 -dead 30 -fi -x -co waitModificationRunningCompleted',
  ])
    expect(readArguments(line.split(' '))).toEqual(expected);
});

test.each([
  ['-c wcr -f x -d 1', /-d is ambiguous: write -dea\[dline\] or -da\[tabase\]/],
  ['-c wcr -f x -dea 1 -x', /Unknown option "-x"/],
  ['-c new -f x -dea 1', /-condition must be one of wcr, waitCreated, .*not "new"/],
  ['-c wcr -f x -dea 31536001', /-deadline must be seconds from 0 to 31536000, or hh:mm:ss/],
  ['-c wcr -f x -dea 24:00:01', /-deadline must be/],
  ['-c wcr -f x -dea 1 -i 0', /-interval must be a whole number from 1 to 3600/],
  ['-c wcr -f x -dea 1 -r', /-returncode must be a whole number from 0 to 255, not left out/],
  ['-c wcr -dea 1', /-filename is missing/],
])('%s is refused', async (line, cause) => {
  expectRefusal(await filewatch(line), cause);
});

needs('root', 'setpriv')('a path that may not be read is refused', async () => {
  mkdirSync(site.path('private'), { mode: 0 });
  const wrapper = ['setpriv', '--bounding-set=-dac_override,-dac_read_search'];
  expectRefusal(await filewatch('-c wcr -f private/x -dea 0', { wrapper }), /-filename cannot be watched: EACCES/);
});

test('it prints what came and exits 0, or exits with the return code at the deadline', async () => {
  const watch = start('-c wcr -f in -dea 0 -t 2 -null');
  await watch.until(() => watch.stderr.includes('scan: folder, 0 files'));
  site.write('in/a\nb', '');
  expect(await watch.ended).toMatchObject({ code: 0, stdout: `${site.path('in/a\nb')}\0` });
  const late = await Promise.all([
    filewatch('-c wcr -f none -dea 1'),
    filewatch('-c wmr -f in -dea 00:00:01 -r 9', { env: { TZ: 'GMT-1CET' } }),
  ]);
  expect(late.map(({ code, stdout }) => [code, stdout])).toEqual([
    [4, ''],
    [9, ''],
  ]);
});

test('a time of day is in UTC unless a zone is set', () => {
  const now = Date.parse('2027-07-01T10:00:00Z');
  expect(
    [undefined, '', 'Europe/Berlin', 'Pacific/Honolulu'].map((tz) => timeUntil(12 * 3600, now, tz) / 3_600_000),
  ).toEqual([2, 2, 0, 12]);
});

test('a database sees a file that comes between two runs, once, even under a name that it has had', async () => {
  const run = () => filewatch('-c wcr -f in -dea 1 -dat payroll');
  site.write('in/day.csv', 'old');
  expect(await run()).toMatchObject({ code: 4, stderr: expect.stringContaining('too long; using payr') });
  rmSync(site.path('in/day.csv'));
  site.write('in/day.csv', 'newer');
  expect(await run()).toMatchObject({ code: 0, stdout: `${site.path('in/day.csv')}\n` });
  expect((await run()).code).toBe(4);
  site.write('in/day.csv', 'written over');
  expect((await run()).code).toBe(0);
});

needs('mount namespaces')('an unmounted folder is not a deleted file', async () => {
  const script =
    'mount -t tmpfs none in; : >in/x; "$@" 2>trace & until grep -q scan trace; do sleep 0.05; done; umount in; wait $!';
  const { code } = await filewatch('-c wdl -f in/x -dea 3 -i 1 -t 2', {
    wrapper: ['unshare', '--mount', 'sh', '-c', script, 'sh'],
  });
  expect([code, site.read('trace')]).toEqual([4, expect.stringContaining('has been unmounted or moved')]);
});
