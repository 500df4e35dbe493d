import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:net';
import { expect, test } from '@jest/globals';
import { suggest } from '../../cli/completion/suggest.ts';
import { buildProgram } from '../../cli/usage/program.ts';
import { needs } from '../support/needs.js';
import { terminalShell } from '../support/terminal-shell.js';
import { controllerAndAgent, sharedSite } from '../support/use-site.js';

const NASTY = 'pay: $(touch hit) `touch hit` "a" \'b\' #c !! * \\ {d,e} ~é; "';
const QUOTED = `'$(touch hit)'`;
let job;

const site = sharedSite(async (site) => {
  await controllerAndAgent(site);
  await site.apply({ streams: [NASTY, QUOTED].map((name) => ({ name, jobs: [] })), resources: [{ name: 'LEDGER' }] });
  [job] = await site.submit([{ run: 'true', prompt: { name: 'BOOKS', text: 'Closed?\n$(touch hit)' } }]);
  site.write('night ly.yaml', '');
});

for (const shell of ['bash', 'zsh', 'fish']) {
  needs(
    shell,
    'script',
    'linux',
  )(`${shell} completes a line, and takes names as they are`, async () => {
    const type = await terminalShell(site, shell);
    for (const [keys, words] of [
      ['tok\tcreate --role=vi\t', ['token', 'create', '--role=viewer']],
      ['submit nig\t', ['submit', 'night ly.yaml']],
      ['jobs --profile=nig\t', ['jobs', '--profile=night ly.yaml']],
      ['reply BO\t', ['reply', 'BOOKS']],
      ['submit pa\t', ['submit', NASTY]],
      ['jobs --stream=pay:\\ \t', ['jobs', `--stream=${NASTY}`]],
      ['streams "pay: \t', ['streams', NASTY]],
      ["streams 'pa\t", ['streams', NASTY]],
      ["streams \\'\t", ['streams', QUOTED]],
    ]) {
      expect(await type(`outrider ${keys}`)).toEqual(words);
    }
    expect(existsSync(site.path('hit'))).toBe(false);
  });
}

async function offered(line) {
  const { files, candidates } = await suggest(buildProgram(), line.split(' '));
  return [...(files ? ['FILES'] : []), ...candidates.map(({ value }) => value)];
}

test.each([
  ['token ', ['create', 'list', 'revoke', 'help']],
  ['--profile p co', ['confirm', 'config', 'console', 'controller', 'controllers', 'completion']],
  ['_', []],
  ['logs x --r', ['--raw']],
  ['jobs --status S', ['SUCC', 'SUPPR']],
  ['confirm x ', ['succ', 'abend']],
  ['check a --encoding latin2 ', ['FILES']],
  ['check --encoding ', []],
  ['agent --data ', ['FILES']],
  ['exec ls --o', ['FILES']],
  ['exec -- --o', ['FILES']],
])('the commands\' declarations complete "%s"', async (line, expected) => {
  expect((await offered(line)).sort()).toEqual(expected.toSorted());
});

const complete = (waitMs, ...words) =>
  site.start(['__complete', 'fish', '--', 'outrider', ...words], { env: { OUTRIDER_COMPLETION_MS: waitMs } }).ended;

test('jobs, occurrences, agents, resources and prompts come from the controller', async () => {
  const lines = async (...words) => (await complete('60000', ...words, '')).stdout.split('\n').slice(1, -1);
  expect(await lines('kill')).toEqual([`${job.id}\tTEST.J1 HOLD`]);
  expect(await lines('events', '--occurrence')).toEqual([expect.stringMatching(`^${job.occurrence}\tTEST`)]);
  expect(await lines('exec', '--on')).toEqual(['A1\tonline']);
  expect(await lines('resource', 'set')).toEqual(['LEDGER\t']);
  expect(await lines('reply')).toEqual([job.id, 'BOOKS'].map((value) => `${value}\tClosed? $(touch hit)`));
});

test('a controller that is silent, or a profile that is missing, gives no names and no complaint', async () => {
  const silent = createServer((socket) => socket.on('error', () => undefined).resume());
  site.onClose(() => silent.close());
  await once(silent.listen(0, '127.0.0.1'), 'listening');
  site.write('silent.json', JSON.stringify({ url: `http://127.0.0.1:${silent.address().port}`, token: 'x' }));
  for (const profile of ['silent.json', 'missing.json'])
    expect(await complete('100', 'submit', '--profile', profile, '')).toMatchObject({
      code: 0,
      stdout: 'files\n',
      stderr: '',
    });
});
