import { readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { SqliteFile } from '../../host/sqlite-file.ts';
import { Command } from '../support/command.js';
import { needs } from '../support/needs.js';
import { isAlive, processesInSession, sessionOf, signal } from '../support/processes.js';
import { RawController } from '../support/raw-controller.js';
import { Relay } from '../support/relay.js';
import { until } from '../support/until.js';
import { controllerAndAgent, expectRefusal, freshSite } from '../support/use-site.js';

const onLinux = needs('linux');

/** A job that counts its runs, prints before and after a gate, and exits 7. */
async function runningJob(site, name, fields) {
  const [job] = await site.submit([
    {
      run: `echo run >>${name}.runs; echo before; ${site.gate(name)}; echo after; exit 7`,
      cwd: site.folder,
      ...fields,
    },
  ]);
  await site.prints(job, /before/);
  return site.reaches(job, 'EXEC');
}

const TRUE_RESULT = { status: 'ABEND', returnCode: 7, reason: 'exit', output: 'before\nafter\n' };

async function killWithItsSlot({ pid }) {
  const session = sessionOf(pid);
  signal(-session);
  await until(() => processesInSession(session).length === 0);
}

describe('with a controller and an agent', () => {
  const site = freshSite(controllerAndAgent);

  for (const how of ['SIGTERM', 'SIGKILL']) {
    onLinux(`after ${how}, the next agent adopts a running job and reports one that ended meanwhile`, async () => {
      const [adopted, finished] = [await runningJob(site, 'adopted'), await runningJob(site, 'finished')];
      await site.agents.A1.stop(how);
      const session = sessionOf(finished.pid);
      site.open('finished');
      await until(() => processesInSession(session).length === 0);
      await site.agentIs('A1', false);
      expect(await site.job(adopted)).toMatchObject({ status: 'EXEC', waitingFor: [{ kind: 'agent', name: 'A1' }] });
      const restartedAt = Date.now();
      await site.startAgent('A1');

      const result = await site.ended(finished);
      expect(result).toMatchObject({ ...TRUE_RESULT, startedAt: finished.startedAt, pid: finished.pid });
      expect(Date.parse(result.endedAt)).toBeLessThanOrEqual(restartedAt);
      site.open('adopted');
      expect(await site.ended(adopted)).toMatchObject(TRUE_RESULT);
      expect([site.read('adopted.runs'), site.read('finished.runs')]).toEqual(['run\n', 'run\n']);
      await until(() => readdirSync(site.path('A1/slots')).length === 0);
    });
  }

  onLinux('an adopted job can be killed, and times out; its whole tree ends', async () => {
    const run = `setsid sh -c 'trap "" TERM; echo "pid $$"; while :; do sleep 1; done' & wait`;
    const jobs = await site.submit([
      { run, killGrace: '200ms' },
      { run, killGrace: '200ms', timeout: '4s' },
    ]);
    const pids = await Promise.all(jobs.map(async (job) => Number((await site.prints(job, /pid (\d+)\n/))[1])));
    site.onClose(() => pids.filter(isAlive).forEach((pid) => signal(pid)));
    await site.agents.A1.stop('SIGKILL');
    await site.agentIs('A1', false);
    expect((await site.cli('kill', jobs[0].id)).stderr).toMatch('agent A1 is offline, and the kill waits for it');
    await site.startAgent('A1');
    expect((await site.settled(jobs)).map(({ reason }) => reason)).toEqual(['killed', 'timeout']);
    expect(pids.filter(isAlive)).toEqual([]);
  });

  onLinux('a kill that a crash interrupted in its grace period is finished by the next agent', async () => {
    const run = `sh -c 'trap "echo termed; touch termed" TERM; echo "pid $$"; while :; do sleep 1; done' & wait`;
    const [job] = await site.submit([{ run, killGrace: '3s', cwd: site.folder }]);
    const pid = Number((await site.prints(job, /pid (\d+)\n/))[1]);
    await site.api('POST', `/jobs/${job.id}/kill`);
    await until(() => readdirSync(site.folder).includes('termed'));
    await site.agents.A1.stop('SIGKILL');
    await site.startAgent('A1');
    expect(await site.ended(job)).toMatchObject({
      status: 'ABEND',
      reason: 'killed',
      output: expect.stringContaining('termed'),
    });
    expect(isAlive(pid)).toBe(false);
  });

  onLinux(
    'when agent and job are both killed, as in a reboot, the job is LOST once, its slot is free, and it is not rerun',
    async () => {
      await site.agents.A1.stop();
      await site.startAgent('A1', ['--slots', '1']);
      const job = await runningJob(site, 'doomed');
      await site.agents.A1.stop('SIGKILL');
      await killWithItsSlot(job);
      await site.startAgent('A1');
      expect(await site.ended(job)).toMatchObject({
        status: 'LOST',
        reason: 'lost',
        returnCode: null,
        output: 'before\n',
      });
      expect((await site.run({ run: 'true' })).status).toBe('SUCC');
      expect((await site.events(`job=${job.id}`)).map(({ status }) => status)).toEqual(['INTRO', 'EXEC', 'LOST']);
      expect(site.read('doomed.runs')).toBe('run\n');
    },
  );

  onLinux(
    'when the recorded pids now belong to another program, the job is LOST and that program is never signalled',
    async () => {
      const job = await runningJob(site, 'recycled');
      await site.agents.A1.stop();
      await killWithItsSlot(job);
      const stranger = new Command(
        ['sh', '-c', 'trap "echo signalled" TERM CONT; echo up; while :; do sleep 0.1; done'],
        { detached: true },
      );
      site.onClose(() => signal(-stranger.pid));
      await stranger.until(() => stranger.stdout);
      const journal = new SqliteFile(site.path('A1/journal.db'));
      const [{ launch }] = journal.all('select launch from attempts');
      journal.run("update attempts set stop = 'killed', launch = ?", [
        launch.replace(/"pid":\d+/g, `"pid":${stranger.pid}`),
      ]);
      journal.close();

      await site.startAgent('A1');
      expect((await site.ended(job)).status).toBe('LOST');
      expect([isAlive(stranger.pid), stranger.stdout]).toEqual([true, 'up\n']);
    },
  );

  test('a service manager that signals the whole process group of the agent spares its jobs', async () => {
    await site.agents.A1.stop();
    const agent = await site.startAgent('A1', [], { detached: true });
    const job = await runningJob(site, 'spared');
    signal(-agent.pid, 'SIGTERM');
    expect((await agent.ended).code).toBe(0);
    await site.startAgent('A1');
    site.open('spared');
    expect(await site.ended(job)).toMatchObject(TRUE_RESULT);
  });

  onLinux(
    'while the controller is away, jobs finish; when it is back, nothing is missing and waiting clients go on',
    async () => {
      const job = await runningJob(site, 'outage');
      const follower = site.start(['logs', job.id, '--follow']);
      const file = site.workloadFile([
        { name: 'A', run: `echo up; ${site.gate('outage')}` },
        { name: 'B', run: 'echo second', follows: ['A'] },
      ]);
      const submit = site.start(['submit', file, '--logs']);
      await until(() => follower.stdout.includes('before') && submit.stdout.includes('| up'));
      await site.controller.stop('SIGKILL');
      site.open('outage');
      await until(() => !isAlive(job.pid));
      await site.agents.A1.stop('SIGKILL');
      await site.startAgent('A1', [], { online: false });
      await site.startController();

      expect(await site.ended(job)).toMatchObject(TRUE_RESULT);
      expect((await follower.ended).stdout).toMatch(/^=+\n(= .*\n)+=+\nbefore\nafter\n=+\n= Exit status +: 7\n/);
      expect(await submit.ended).toMatchObject({
        code: 0,
        stdout: expect.stringMatching(/^.*\nA \| up\nA SUCC.*\nB \| second\nB SUCC/),
      });
      expect((await site.events()).every(({ seq }, index) => seq === index + 1)).toBe(true);
    },
  );

  describe('a state file that is empty or damaged', () => {
    const DAMAGE = {
      emptied: (path) => truncateSync(path),
      overwritten: (path) => writeFileSync(path, Buffer.alloc(readFileSync(path).length, 'garbage')),
      halved: (path) => truncateSync(path, readFileSync(path).length >> 1),
    };
    const setAside = (name) => readdirSync(site.path('A1')).filter((file) => file.startsWith(`${name}.damaged-`));

    test.each([
      ['journal.db', 'emptied', 'SIGKILL'],
      ['journal.db', 'overwritten', 'SIGKILL'],
      ['journal.db', 'halved', 'SIGTERM'],
      ['journal.db-wal', 'halved', 'SIGKILL'],
    ])('%s, %s after %s, is set aside and reported, and nothing runs again', async (file, damage, how) => {
      const job = await runningJob(site, 'once');
      await site.agents.A1.stop(how);
      DAMAGE[damage](site.path('A1', file));
      expect((await site.startAgent('A1')).stderr).toMatch('The journal is damaged');
      expect(setAside('journal.db')).not.toEqual([]);
      expect(await site.ended(job)).toMatchObject({ status: 'LOST', message: expect.stringContaining('no record') });
      expect((await site.run({ run: 'true' })).status).toBe('SUCC');
      expect(site.read('once.runs')).toBe('run\n');
    });

    test('identity.json and options.json are set aside for their spares, and a status file does not cost the result', async () => {
      const job = await runningJob(site, 'once');
      await site.agents.A1.stop('SIGKILL');
      DAMAGE.emptied(site.path('A1/identity.json'));
      DAMAGE.overwritten(site.path('A1/options.json'));
      for (const file of readdirSync(site.path('A1/slots')).filter((name) => name.endsWith('.status')))
        DAMAGE.emptied(site.path('A1/slots', file));
      expect((await site.startAgent('A1')).stderr.match(/A state file is damaged/g)).toHaveLength(2);
      expect([...setAside('identity.json'), ...setAside('options.json')]).toHaveLength(2);
      site.open('once');
      expect(await site.ended(job)).toMatchObject(TRUE_RESULT);
    });

    test("the controller's store stops the controller, and is left as it is", async () => {
      await site.controller.stop();
      DAMAGE.emptied(site.path('controller/controller.db'));
      expectRefusal(
        await site.cli('controller', '--data', 'controller', '--listen', '127.0.0.1:0'),
        /is damaged: it is empty/,
        /outrider restore/,
      );
      expect(site.read('controller/controller.db')).toBe('');
    });

    test("the controller's write-ahead log makes it hold the jobs that it would have dispatched again", async () => {
      const jobs = await site.submit([
        { run: site.gate('first') },
        { run: `echo run >>${site.path('second.runs')}`, follows: ['J1'] },
      ]);
      await site.reaches(jobs[0], 'EXEC');
      const { length } = readFileSync(site.path('controller/controller.db-wal'));
      site.open('first');
      await site.settled(jobs);
      await site.controller.stop('SIGKILL');
      truncateSync(site.path('controller/controller.db-wal'), length);
      expect((await site.startController()).stderr).toMatch(/The store has lost its last \d+ events/);
      expect(await site.settled(jobs)).toMatchObject([{ status: 'SUCC' }, { status: 'HOLD', held: true }]);
      expect(site.read('second.runs')).toBe('run\n');
    });
  });
});

describe('an agent that is killed before its acknowledgement', () => {
  const site = freshSite();

  test('runs the job once, when the controller never heard from it', async () => {
    await site.startController();
    const relay = await Relay.before(site);
    await site.startAgent('A1', [], { url: relay.url });
    relay.set('drop', ['up']);
    const [job] = await site.submit([{ run: 'echo run >>runs; echo output; exit 7', cwd: site.folder }]);
    await until(() => site.read('runs'));
    await site.agents.A1.stop('SIGKILL');
    expect((await site.job(job)).status).toBe('INTRO');
    relay.set('pass');
    await site.startAgent('A1');
    expect(await site.ended(job)).toMatchObject({ returnCode: 7, output: 'output\n' });
    expect(site.read('runs')).toBe('run\n');
  });

  test('replays the stored result and log when the dispatch comes again', async () => {
    const controller = await RawController.start(site);
    const start = (...args) => site.start(['agent', '--data', 'A1', ...args]);
    const agent = start('--name', 'A1', '--controller', controller.url, '--token', `otr_join_${'0'.repeat(48)}`);
    const job = { run: `echo run >>runs; ${site.gate('go')}; echo output; exit 7`, cwd: site.folder };
    await agent.until(() => controller.links === 1);
    controller.run('occ-1.1', job);
    controller.run('occ-1.1', job);
    site.open('go');
    await agent.until(() => controller.logs['occ-1.1']);
    await agent.until(() => controller.results('occ-1.1').length > 0);
    await agent.stop('SIGKILL');

    const before = controller.results('occ-1.1').length;
    controller.logs = {};
    await start().until(() => controller.links === 2);
    controller.run('occ-1.1', job);
    controller.run('occ-2.1', { run: 'echo unconfined >>runs', cwd: site.folder, quarantine: true });
    await until(
      () =>
        controller.results('occ-1.1').length > before &&
        controller.logs['occ-1.1'] &&
        controller.results('occ-2.1').length > 0,
    );
    const results = controller.results('occ-1.1');
    expect(results.at(-1)).toEqual({ ...results[0], message: expect.stringMatching(/^Not run again.*Return code 7$/) });
    expect([controller.results('occ-1.1')[0].returnCode, controller.logs['occ-1.1'], site.read('runs')]).toEqual([
      7,
      'output\n',
      'run\n',
    ]);
    expect(controller.results('occ-2.1')).toMatchObject([
      { status: 'FAIL', message: expect.stringContaining('unknown key "quarantine"') },
    ]);
  });
});
