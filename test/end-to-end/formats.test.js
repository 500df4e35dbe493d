import { cpSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { JOURNAL_MIGRATIONS } from '../../agent/journal/journal-file.ts';
import { STORE_MIGRATIONS } from '../../controller/store/migrations.ts';
import { ROOT } from '../support/command.js';
import { controllerAndAgent, expectRefusal, freshSite } from '../support/use-site.js';

const site = freshSite();
const FIXTURES = `${ROOT}test/fixtures/`;

// Each folder was left by a released format, as its README tells. They are never made again.
const released = readdirSync(FIXTURES).filter((name) => name.startsWith('store-'));

test('the current formats have a fixture', () => {
  expect(released).toContain(`store-${STORE_MIGRATIONS.length}-journal-${JOURNAL_MIGRATIONS.length}`);
});

test.each(released)('what %s holds opens whole, and its pending work finishes', async (name) => {
  mkdirSync(site.path('A1'), { mode: 0o700 });
  cpSync(`${FIXTURES}${name}/agent`, site.path('A1'), { recursive: true });
  writeFileSync(site.path('A1/journal.db'), gunzipSync(readFileSync(`${FIXTURES}${name}/journal.db.gz`)));
  expect((await site.cli('restore', `${FIXTURES}${name}/backup.tar.gz`, '--data', 'controller')).code).toBe(0);
  await site.startController(['--keep-logs', '36500d', '--keep-history', '36500d']);
  site.start(['agent', '--data', 'A1', '--controller', site.profile.url]);
  await site.agentIs('A1', true);

  const [done, unreported, waiting] = await site.jobs('stream=FIXTURE');
  expect(await site.ended(done)).toMatchObject({ status: 'SUCC', output: 'done\n', fields: { ticket: '7' } });
  expect(await site.ended(unreported)).toMatchObject({ status: 'SUCC', returnCode: 4, output: 'unreported\n' });
  await site.cli('release', waiting.id);
  expect(await site.ended(waiting)).toMatchObject({ status: 'SUCC', output: '13 ***\n' });
  // It fell due long ago, on the agent, and has waited there for its release.
  const [held] = await site.jobs('stream=KEPT');
  await site.cli('release', held.id);
  expect(await site.ended(held)).toMatchObject({ status: 'SUCC', output: 'kept\n', decider: 'A1' });
  expect((await site.cli('submit', 'FIXTURE', '--key', 'fixture', '--json')).json.repeated).toBe(true);
  expect(await site.api('GET', '/workstations')).toMatchObject([{ definition: { name: 'A1', whenOffline: 'leave' } }]);
});

test('a store or a journal from a newer version is refused, and not a byte of it is changed', async () => {
  await controllerAndAgent(site);
  await site.run({ run: 'true' });
  // Killed, so that each has a write-ahead log which opening it would fold in.
  await Promise.all([site.agents.A1, site.controller].map((daemon) => daemon.stop('SIGKILL')));
  for (const [folder, file, args] of [
    ['controller', 'controller.db', ['controller', '--listen', '127.0.0.1:0']],
    ['A1', 'journal.db', ['agent']],
  ]) {
    const database = readFileSync(site.path(folder, file));
    database.writeUInt32BE(99, 60);
    writeFileSync(site.path(folder, file), database);
    const contents = () =>
      ['', '-wal', '.mark'].map((suffix) => readFileSync(site.path(folder, file + suffix), 'base64'));
    const before = contents();
    expect(statSync(site.path(folder, `${file}-wal`)).size).toBeGreaterThan(0);
    expectRefusal(
      await site.cli(...args, '--data', folder),
      /is in format 99, from a newer Outrider/,
      /Nothing was changed/,
    );
    expect(contents().map((content, index) => content === before[index])).toEqual([true, true, true]);
  }
});
