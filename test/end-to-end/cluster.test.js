import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { expect } from '@jest/globals';
import { ClusterSite } from '../support/cluster-site.js';
import { ROOT } from '../support/command.js';
import { needs } from '../support/needs.js';
import { POSTGRES } from '../support/postgres.js';
import { RawAgent } from '../support/raw-agent.js';
import { until } from '../support/until.js';
import { expectRefusal, freshSite } from '../support/use-site.js';

const site = freshSite(undefined, ClusterSite);
const withPostgres = needs(POSTGRES);
const numbers = (count) => Array.from({ length: count }, (_, index) => `${index + 1}\n`).join('');
const gatedJob = () => ({ run: `echo once >>${site.path('runs')}; seq 20000; ${site.gate('go')}; echo end; exit 7` });
const TRUE_RESULT = { status: 'ABEND', returnCode: 7, output: `${numbers(20_000)}end\n` };

async function twoControllers(args) {
  await site.startMember('C1', args);
  await site.startMember('C2', args);
  site.use('C2');
  await until(async () => (await site.api('GET', '/controllers')).length === 2);
}

withPostgres('a follower serves agents, calls and logs, and takes over from a leader that is killed', async () => {
  await twoControllers(['--tls']);
  expect(site.profileOf('C2').ca).toBe(site.profileOf('C1').ca);
  await site.startAgent('SOCKET', [], { url: `${site.urlOf('C1')},${site.urlOf('C2')}` });
  await site.startAgent('POLLER', ['--transport', 'polling']);
  expect((await site.cli('controllers', '--json')).json).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ url: site.urlOf('C1'), leader: true }),
      expect.objectContaining({ url: site.urlOf('C2'), leader: false }),
    ]),
  );
  expect(String((await site.request('GET', '/metrics')).bytes)).toContain('\noutrider_cluster_leader 0\n');
  expect(await site.cli('exec', '--on', 'POLLER', '--', 'seq', '50000')).toMatchObject({ stdout: numbers(50_000) });

  const [job] = await site.submit([{ ...gatedJob(), workstation: 'SOCKET' }]);
  await site.prints(job, /20000/);
  const tail = site.start(['logs', job.id, '--follow', '--raw']);
  await tail.until(() => tail.stdout.includes('20000'));
  await site.members.C1.stop('SIGKILL');
  site.open('go');
  expect(await site.ended(job)).toMatchObject(TRUE_RESULT);
  expect([(await tail.ended).stdout, site.read('runs')]).toEqual([TRUE_RESULT.output, 'once\n']);

  const { token } = site.profileOf('C1');
  await site.startMember('C1');
  site.use('C1');
  expect([await site.leader(), site.profile.token]).toEqual(['C2', token]);
  expect((await site.members.C2.stop()).code).toBe(0);
  expect(await site.run({ run: 'echo back', workstation: 'SOCKET' })).toMatchObject({ output: 'back\n' });
});

withPostgres(
  'a leader that wakes from a stall dispatches nothing from its memory, and follows the new one',
  async () => {
    // This agent never gives up its link to the stalled leader.
    await twoControllers(['--heartbeat', '1h']);
    site.use('C1');
    const agent = await RawAgent.enrolled(site, 'RAW');
    await agent.hello();
    const [job] = await site.submit([{ run: 'true', workstation: 'RAW', earliestStart: '+4s' }]);
    const wake = site.pause('C1');
    const release = site.request('POST', `/api/v1/jobs/${job.id}/release`).catch(() => undefined);
    site.use('C2');
    await until(() => site.api('POST', `/jobs/${job.id}/cancel`));
    wake();
    await Promise.all([release, until(() => agent.closed)]);

    expect(agent.commands).toEqual([]);
    site.use('C1');
    expect([await site.leader(), (await site.job(job)).status]).toEqual(['C2', 'CANCL']);
    expect(
      (await site.events()).filter(({ type, seq }, index) => type === 'job.dispatched' || seq !== index + 1),
    ).toEqual([]);
  },
);

withPostgres('an agent leaves a stalled follower, with the log that it was sending', async () => {
  await twoControllers(['--heartbeat', '500ms']);
  await site.startAgent('A1', [], { url: `${site.urlOf('C2')},${site.urlOf('C1')}` });
  site.use('C1');
  const [job] = await site.submit([gatedJob()]);
  await site.prints(job, /20000/);
  site.pause('C2');
  site.open('go');
  expect(await site.ended(job)).toMatchObject(TRUE_RESULT);
  expect(site.agents.A1.stderr).not.toMatch(/timed out|no answer within/);
  await until(async () => (await site.api('GET', '/controllers')).length === 1);
});

withPostgres('work outlasts a crash of the database, and a controller that starts meanwhile waits for it', async () => {
  await site.startMember('C1');
  await site.startAgent();
  const [job] = await site.submit([gatedJob()]);
  await site.prints(job, /20000/);
  await site.postgres.stop('SIGQUIT');
  site.open('go');
  await site.members.C1.until(() => site.members.C1.stderr.includes('No longer leading'));
  await site.members.C1.stop();
  const member = await site.startMember('C1', [], { ready: false });
  await member.until(() => member.stderr.includes('Waiting for the database'));
  await site.postgres.restart();
  expect([await site.ended(job), site.read('runs')]).toMatchObject([TRUE_RESULT, 'once\n']);
});

withPostgres('a commit with no answer is never reported as refused', async () => {
  await site.startMember('C1');
  await site.postgres.query(`
    create function die() returns trigger language plpgsql as 'begin perform pg_terminate_backend(pg_backend_pid()); return null; end';
    create constraint trigger die after insert on outrider.jobs initially deferred for each row execute function public.die()`);
  await expect(site.submit([{ run: 'true' }])).rejects.toMatchObject({ code: 'ECONNRESET' });
  await site.postgres.query('drop function die cascade');
  expect(await site.submit([{ run: 'true' }])).toHaveLength(1);
});

withPostgres('when the database goes back in time, a follower that takes over holds what may have run', async () => {
  await twoControllers();
  const [job] = await site.submit([{ run: 'true', workstation: 'AWAY' }]);
  await site.token('viewer');
  const last = (await site.events()).at(-1).seq;
  await until(() => Number(site.read('C2/cluster.mark')) === last);
  await site.members.C2.stop();
  await site.members.C1.stop();
  await site.postgres.query('delete from outrider.events where seq = $1', [last]);
  await site.startMember('C2');
  expect(await site.job(job)).toMatchObject({ status: 'HOLD', held: true });
});

needs(POSTGRES, 'openssl')("controllers with the operator's certificate reach each other under any name", async () => {
  const names = ['-subj', '/CN=jobs.example', '-addext', 'subjectAltName=DNS:localhost'];
  const files = ['-keyout', 'key.pem', '-out', 'cert.pem'];
  execFileSync('openssl', ['req', '-x509', '-nodes', '-newkey', 'rsa:2048', ...names, ...files], {
    cwd: site.folder,
    stdio: 'pipe',
  });
  await twoControllers(['--tls-cert', 'cert.pem', '--tls-key', 'key.pem', '--tls-ca', 'cert.pem']);

  // Nobody else can pass for a controller, directly or through one.
  for (const url of [site.urlOf('C1'), site.urlOf('C2')]) {
    const headers = { 'x-outrider-forwarded': 'guess 192.0.2.1' };
    expect((await site.request('GET', '/api/v1/agents', { url, headers })).status).toBe(503);
    expect((await site.request('POST', '/cluster/v1/owner', { url, body: {} })).status).toBe(401);
  }
});

withPostgres('a store moves to PostgreSQL under a running job, and comes back through a backup', async () => {
  await site.startController(['--tls']);
  await site.startAgent();
  await site.apply({ streams: [{ name: 'EOD', jobs: [{ name: 'BIG', run: 'seq 200000' }] }] });
  const [big] = await site.settled((await site.api('POST', '/occurrences', { stream: 'EOD', key: 'once' })).jobs);
  const small = await site.run({ run: 'echo small' });
  const [running] = await site.submit([gatedJob()]);
  await site.prints(running, /20000/);
  const history = await site.events();
  const expectWhole = async () => {
    expect(await site.ended(running)).toMatchObject(TRUE_RESULT);
    expect([String(await site.output(big)) === numbers(200_000), await site.ended(small)]).toEqual([true, small]);
    expect((await site.events()).slice(0, history.length)).toEqual(history);
    expect(await site.api('POST', '/occurrences', { stream: 'EOD', key: 'once' })).toMatchObject({ repeated: true });
    expect([(await site.run({ run: 'true' })).status, site.read('runs')]).toEqual(['SUCC', 'once\n']);
  };

  await site.usePostgres();
  const [db, listen] = [site.postgres.url, new URL(site.profile.url).host];
  const [migrate, embedded] = [
    ['migrate', '--data', 'controller', '--db', db],
    ['controller', '--data', 'controller', '--listen', listen, '--tls'],
  ];
  expectRefusal(await site.cli(...migrate), /already|in use/);
  await site.controller.stop('SIGKILL');
  expectRefusal(await site.cli(...embedded, '--db', db), /holds an embedded store/, /outrider migrate/);
  expect((await site.cli(...migrate, '--json')).json).toMatchObject({ jobs: 3, agents: 1 });
  expectRefusal(await site.cli(...embedded), /is in PostgreSQL/, /--db/);
  await site.startController();
  site.open('go');
  await expectWhole();

  expect((await site.cli('backup', 'backup.tar.gz')).code).toBe(0);
  await site.controller.stop();
  expect((await site.cli('restore', 'backup.tar.gz', '--data', 'controller', '--replace')).code).toBe(0);
  expectRefusal(await site.cli(...migrate), /already holds a store/, /Nothing was changed/);
  await site.start(embedded).until(() => site.api('GET', '/agents'));
  await expectWhole();
});

withPostgres('a store of the first released format moves to PostgreSQL', async () => {
  await site.usePostgres();
  await site.cli('restore', `${ROOT}test/fixtures/store-1-journal-1/backup.tar.gz`, '--data', 'controller');
  expect((await site.cli('migrate', '--data', 'controller', '--db', site.postgres.url)).code).toBe(0);
  await site.startController(['--keep-logs', '36500d', '--keep-history', '36500d']);
  const [done] = await site.jobs('search=fixture');
  expect(await site.ended(done)).toMatchObject({ status: 'SUCC', output: 'done\n', fields: { ticket: '7' } });
});

withPostgres('a database that cannot be used is refused with the cause, and never with its password', async () => {
  await site.usePostgres();
  const { url, password } = site.postgres;
  const start = (db, data = 'new') => site.cli('controller', '--data', data, '--listen', '127.0.0.1:0', '--db', db);
  await site.postgres.query('create database empty');
  await site.postgres.query("create database latin encoding 'LATIN1' template template0");
  await (await site.startMember('C1')).stop();
  const other = (name) => url.replace(/\w+$/, name);
  const expectRefused = (ended, ...expected) => {
    expectRefusal(ended, ...expected);
    expect(ended.stderr).not.toContain(password.slice(0, 9));
  };

  expectRefused(await start(url.replace('postgres:', 'mysql:')), /not a PostgreSQL URL/);
  expectRefused(await start(url.replace('@', 'x@')), /password authentication failed/, /PGPASSWORD/);
  expectRefused(await start(other('absent')), /"absent" does not exist/, /createdb/);
  expectRefused(await start(other('latin')), /LATIN1/, /UTF8/);
  expectRefused(await start(other('empty'), 'C1'), /does not hold the cluster/, /Correct --db/);
  await site.postgres.query('update outrider.cluster set version = 99');
  expectRefused(await start(url), /format 99, from a newer Outrider/, /Nothing was changed/);
  await site.postgres.stop();
  expectRefused(await start(url), /ECONNREFUSED/, /PostgreSQL is running/);
  expect(existsSync(site.path('new/cluster'))).toBe(false);
});
