import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { siblingsOf } from '../../cli/sibling-files.ts';
import { numbered } from '../import/read-with.js';
import { Command, OUTRIDER } from '../support/command.js';

const FILES = {
  'pay.txt': numbered(
    '//*%OPC SCAN\n//*%OPC SETVAR TDUE=(OYMD+1WD)\n//*%OPC FETCH MEMBER=PRE\npay &SITE &ORG &TDUE &OADID',
  ),
  'pre.txt': numbered('cd &DIR'),
  'pre.bak': 'old',
  'plain.txt': '//*%OPC RECOVER\ndate +%Y\n',
  'fta.txt': "VARSUB\nJOBREC JOBCMD('pay &OYMD')\n",
  'site.yaml': `calendars: [{ name: BANK, freeDates: [2027-12-24] }]
tables:
  - { name: PAY, variables: { SITE: bergen, DIR: /srv } }
  - { name: ALL, default: true, variables: { ORG: acme } }
`,
  '../outside.txt': 'not a member',
};
const root = mkdtempSync(join(tmpdir(), 'outrider-tailor-'));
const cwd = join(root, 'library');
mkdirSync(cwd);
for (const [name, content] of Object.entries(FILES)) writeFileSync(join(cwd, name), content);
symlinkSync('../outside.txt', join(cwd, 'link.txt'));
afterAll(() => rmSync(root, { recursive: true }));

const tailor = (line) => new Command([process.execPath, OUTRIDER, 'tailor', ...line.split(' ')], { cwd }).ended;

test('a member is shown with its tables, calendar and fetched neighbour', async () => {
  const options =
    '--at 2027-12-22T23:30Z --timezone Europe/Oslo --with site.yaml --table pay --calendar bank --var site=oslo';
  expect(await tailor(`pay.txt ${options}`)).toMatchObject({
    code: 0,
    stdout: 'cd /srv\npay oslo acme 20271227 PAY',
    stderr: '',
  });
});

test('a member with no SCAN comes out unchanged, with a remark', async () => {
  const stderr = expect.stringContaining('no //*%OPC SCAN');
  expect(await tailor('plain.txt --at 2027-01-01')).toMatchObject({ code: 0, stdout: FILES['plain.txt'], stderr });
});

test('a SCRPTLIB member is shown as its JOBREC', async () => {
  expect((await tailor('fta.txt --at 2027-01-01 --json')).json).toEqual({
    kind: 'tailored',
    text: "JOBREC\n  JOBCMD('pay 20270101')\n",
  });
});

test.each([
  ['pay.txt --at 2027-01-01 --var DIR=/', /^pay.txt:4:1: OJCV: the variable "SITE" is not defined/],
  ['pay.txt --at 2027-02-30', /--at: there is no such date as 2027-02-30/],
  ['pay.txt --at 2027-01-01 --with site.yaml --table PAI', /Did you mean "PAY"/],
])('%s exits 2', async (line, message) => {
  expect(await tailor(line)).toMatchObject({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
});

test('a neighbour is found in any case, and never outside the folder', () => {
  const sibling = siblingsOf(join(cwd, 'pay.txt'));
  expect(['PRE', 'Pre.BAK', 'site'].map((name) => sibling(name).name)).toEqual(['pre.txt', 'pre.bak', 'site.yaml']);
  expect(['../outside.txt', join(root, 'outside.txt'), 'link', '..'].filter(sibling)).toEqual([]);
  expect(() => siblingsOf(join(cwd, 'site.yaml'))('PRE')).toThrow('pre.bak or pre.txt');
});
