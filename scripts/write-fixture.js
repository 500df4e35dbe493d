// unshare --uts sh -c 'hostname fixture; node scripts/write-fixture.js'
// Stores what test/fixtures/README.md describes, in today's formats. Run it after a build.
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { JOURNAL_MIGRATIONS } from '../dist/agent/journal/journal-file.js';
import { STORE_MIGRATIONS } from '../dist/controller/store/migrations.js';
import { ROOT } from '../test/support/command.js';
import { Site } from '../test/support/site.js';
import { until } from '../test/support/until.js';

const KEEP = ['--keep-logs', '36500d', '--keep-history', '36500d'];
const folder = `${ROOT}test/fixtures/store-${STORE_MIGRATIONS.length}-journal-${JOURNAL_MIGRATIONS.length}`;
const site = new Site();
try {
  mkdirSync(folder);
  await site.startController(KEEP);
  await site.startAgent('A1', ['--fault-tolerant', ...KEEP]);
  await site.start(['secret', 'set', 'ledger', '--data', 'A1'], { input: 'fixture-value' }).ended;
  await keepOneRun();
  const jobs = [
    { name: 'DONE', run: 'echo done', fields: { ticket: '7' } },
    { name: 'UNREPORTED', run: 'sleep 3; echo unreported; exit 4', success: 'RC = 4', follows: ['DONE'] },
    { name: 'WAITING', run: 'echo "${#V} $V"', secrets: { V: 'ledger' }, follows: ['UNREPORTED'] },
  ];
  await site.apply({ workstations: [{ name: 'A1', whenOffline: 'leave' }], streams: [{ name: 'FIXTURE', jobs }] });
  await site.reaches((await site.api('POST', '/occurrences', { stream: 'FIXTURE', key: 'fixture' })).jobs[1], 'EXEC');
  await site.cli('backup', `${folder}/backup.tar.gz`);
  await site.controller.stop('SIGKILL');
  await until(async () => (await site.cli('jobs', '--data', 'A1', '--stream', 'FIXTURE', '--json')).json.length === 0);
  await site.agents.A1.stop('SIGTERM');
  writeFileSync(`${folder}/journal.db.gz`, gzipSync(readFileSync(site.path('A1/journal.db'))));
  for (const name of ['identity.json', 'options.json', 'secrets.key', 'secrets', 'stdlist'])
    cpSync(site.path('A1', name), `${folder}/agent/${name}`, { recursive: true });
} catch (error) {
  if (error.code !== 'EEXIST') rmSync(folder, { recursive: true, force: true });
  throw error;
} finally {
  await site.close();
}

async function keepOneRun() {
  const [date, at] = new Date(Date.now() + 4000).toISOString().split(/[T.]/);
  const stream = { name: 'KEPT', workstation: 'A1', timezone: 'UTC', runCycles: [{ dates: [date], at }] };
  await site.apply({ streams: [{ ...stream, jobs: [{ name: 'HELD', run: 'echo kept' }] }] });
  const [{ id, occurrence }] = await site.jobs();
  await site.api('POST', `/jobs/${id}/hold`);
  await site.settled([{ occurrence }]);
}
