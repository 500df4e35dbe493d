import { copyFileSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { needs } from '../support/needs.js';
import { controllerAndAgent, expectRefusal, sharedSite } from '../support/use-site.js';

const site = sharedSite(controllerAndAgent);
const set = (name, input, options) => site.start(['secret', 'set', name, '--data', 'A1'], { input, ...options }).ended;
const valueOf = async (name) => {
  await site.run({ run: 'printf %s "$V" >value', cwd: site.folder, secrets: { V: name } });
  return site.read('value');
};

test('set, list and delete work beside a running agent, and never show or store the value in clear', async () => {
  expect((await set('Ledger', 'correct-horse\n')).stdout).toBe('Stored the secret Ledger.\n');
  expect(await valueOf('LEDGER')).toBe('correct-horse');
  expect((await site.cli('secret', 'list', '--data', 'A1', '--json')).json).toEqual([
    { name: 'ledger', changedAt: expect.any(String) },
  ]);
  expect(site.read('A1/secrets/ledger.secret')).not.toMatch(/horse|aG9yc2/);
  expect(
    ['secrets', 'secrets.key', 'secrets/ledger.secret'].map((name) => statSync(site.path('A1', name)).mode & 0o077),
  ).toEqual([0, 0, 0]);

  await site.cli('secret', 'delete', 'ledger', '--data', 'A1');
  expectRefusal(await site.cli('secret', 'delete', 'ledger', '--data', 'A1'), /no secret "ledger"/);
  expect(await site.run({ run: 'echo ran', secrets: { V: 'ledger' } })).toMatchObject({
    status: 'FAIL',
    output: '',
    message: expect.stringContaining('outrider secret set ledger'),
  });
});

test.each([
  ['a final CRLF', 'pässword\r\n', 'pässword'],
  ['a byte-order mark', '\uFEFFpässword', 'pässword'],
  ['UTF-16', Buffer.from('\uFEFFpässword\r\n', 'utf16le'), 'pässword'],
  ['several lines and blanks', ' one \n.\ntwo \n\n', ' one \n.\ntwo \n'],
])('a value with %s reaches the job as meant', async (_form, input, value) => {
  expect((await set('form', input)).stderr.includes('blank or a line break')).toBe(value !== value.trim());
  expect(await valueOf('form')).toBe(value);
});

test.each([
  ['empty', 'x', '\n', /is empty/],
  ['in a legacy code page', 'x', Buffer.from('pässword', 'latin1'), /not UTF-8/],
  ['too large', 'x', 'x'.repeat(20_000), /over the limit of 16384 bytes/],
  ['named with a path', '../x', 'value', /cannot be a secret's name/],
])('a secret that is %s is refused', async (_fault, name, input, cause) => {
  expectRefusal(await set(name, input), cause);
});

test("one secret's file cannot stand in for another's", async () => {
  await set('mine', 'value-one');
  copyFileSync(site.path('A1/secrets/mine.secret'), site.path('A1/secrets/theirs.secret'));
  expect(await site.run({ run: 'true', secrets: { V: 'theirs' } })).toMatchObject({
    status: 'FAIL',
    message: expect.stringContaining('is damaged'),
  });
});

needs('linux')('a value is in no command line, and not in the environment of the next job', async () => {
  await set('argv', 'needle-in-argv');
  const [job] = await site.submit([{ run: `echo "up $V"; ${site.gate('argv')}`, secrets: { V: 'argv' } }]);
  await site.prints(job, /up \*\*\*/);
  const commandLines = readdirSync('/proc')
    .filter(Number)
    .map((pid) => site.readAt(`/proc/${pid}/cmdline`));
  expect(commandLines.filter((line) => line.includes('needle-in-argv'))).toEqual([]);
  site.open('argv');
  await site.ended(job);
  expect((await site.run({ run: 'env' })).output).not.toMatch('needle');
});

test('exec and run use the store too, and the key can be kept elsewhere', async () => {
  await set('cli', 'command-line-value');
  expect((await site.cli('exec', '--secret', 'V=cli', '--', 'sh', '-c', 'echo "${#V} $V"')).stdout).toBe('18 ***\n');

  const env = { OUTRIDER_SECRET_KEY_FILE: site.path('elsewhere.key') };
  await site.start(['secret', 'set', 'local', '--data', 'trial'], { input: 'local-value', env }).ended;
  const args = [
    'run',
    site.workloadFile([{ name: 'J', run: 'echo "${#V} $V"', secrets: { V: 'local' } }]),
    '--data',
    'trial',
    '--json',
  ];
  expect((await site.start(args, { env }).ended).json.jobs[0].output).toBe('11 ***\n');
  expect((await site.cli(...args)).json.jobs[0]).toMatchObject({
    status: 'FAIL',
    message: expect.stringMatching(/secret key .* is missing/),
  });
  expect(readFileSync(env.OUTRIDER_SECRET_KEY_FILE, 'utf8')).toHaveLength(65);
});
