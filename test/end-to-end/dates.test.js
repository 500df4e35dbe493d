import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { Command, OUTRIDER } from '../support/command.js';

const FILES = {
  'holidays.yaml': 'calendars:\n  - { name: BANK, freeDates: [2027-12-24] }\n',
  'eod.yaml': `streams:
  - name: EOD
    timezone: Asia/Tokyo
    calendar: bank
    runCycles: [{ cron: "0 6 * * *", freeDay: skip }]
    jobs: []
`,
  'plain.yaml': `streams:
  - { name: TICK, runCycles: [{ cron: "* * * * * *" }], jobs: [] }
  - { name: ADHOC, jobs: [] }
`,
  'never.yaml': 'streams:\n  - name: S\n    jobs: []\n    runCycles:\n      - cron: 0 0 30 2 *\n',
};
const cwd = mkdtempSync(join(tmpdir(), 'outrider-dates-'));
for (const [name, content] of Object.entries(FILES)) writeFileSync(join(cwd, name), content);
afterAll(() => rmSync(cwd, { recursive: true }));

const start = (line, env) =>
  new Command([process.execPath, OUTRIDER, 'dates', ...line.split(' ')], { cwd, env: { ...process.env, ...env } });
const dates = (line, env) => start(line, env).ended;
const EOD = 'eod.yaml eod --with holidays.yaml';

test("lists the instants of both days and those between, in the stream's zone", async () => {
  expect(await dates(`${EOD} --from 2027-12-23 --to 2027-12-27`)).toMatchObject({
    code: 0,
    stdout: '2027-12-22T21:00:00.000Z\n2027-12-26T21:00:00.000Z\n',
    stderr: '',
  });
});

test('takes instants, and prints JSON or local times', async () => {
  const span = '--from 2027-12-23T06:00+09:00 --to 2027-12-26T21:00:00.000Z';
  expect((await dates(`${EOD} ${span} --json`)).json).toEqual(['2027-12-22T21:00:00.000Z', '2027-12-26T21:00:00.000Z']);
  expect((await dates(`${EOD} --from 2027-12-23T06:00:01 --count 1 --local`)).stdout).toBe(
    '2027-12-26T21:00:00.000Z  Mon 2027-12-27 06:00:00\n',
  );
});

test('lists the next ten by default', async () => {
  const before = Date.now();
  const { json } = await dates('plain.yaml TICK --json');
  expect(json).toHaveLength(10);
  expect(Date.parse(json[0])).toBeGreaterThanOrEqual(before);
});

test("a stream with no zone is in the host's", async () => {
  const { stdout } = await dates('plain.yaml TICK --from 2027-01-01 --count 1', { TZ: 'America/New_York' });
  expect(stdout).toBe('2027-01-01T05:00:00.000Z\n');
});

test('a stream with no cycles lists nothing, and says why', async () => {
  expect(await dates('plain.yaml ADHOC')).toMatchObject({
    code: 0,
    stdout: '',
    stderr: expect.stringMatching('only on request'),
  });
});

test('an endless list stops when its reader has gone', async () => {
  const command = start('plain.yaml TICK --from 2027-01-01 --to 9999-12-31');
  command.process.stdout.once('data', () => command.process.stdout.destroy());
  expect(await command.ended).toMatchObject({ code: 141, stderr: '' });
});

test.each([
  ['plain.yaml TOCK', /no stream named "TOCK".\nThe nearest name is "TICK"/],
  ['plain.yaml TICK --from 2027-02-30', /--from: there is no such date as 2027-02-30.\nGive a date/],
  ['plain.yaml TICK --to 01/02/2027', /--to: "01\/02\/2027" is not a date/],
  ['plain.yaml TICK --from 2027-01-02 --to 2027-01-01', /is after --to/],
  ['eod.yaml EOD', /^eod.yaml:4:\d+: unknown calendar "bank"/],
  ['never.yaml S', /^never.yaml:5:\d+: this run cycle never fires/],
])('dates %s is refused', async (line, cause) => {
  expect(await dates(line)).toMatchObject({ code: 2, stdout: '', stderr: expect.stringMatching(cause) });
});
