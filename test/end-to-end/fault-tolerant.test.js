import { rmSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { RawAgent } from '../support/raw-agent.js';
import { until } from '../support/until.js';
import { expectRefusal, freshSite } from '../support/use-site.js';

const site = freshSite(async (site) => {
  await site.startController();
  await site.startAgent('F1', ['--fault-tolerant']);
  await site.agentIs('F1', true);
});

const local = (...args) => site.cli(...args, '--local', '--data', 'F1');
const lines = () => site.read('runs').split('\n').filter(Boolean);
const linesGrowBy = (count, from = lines().length) => until(() => lines().length >= from + count);
const everyTwoSeconds = (fields) => ({
  ...{ name: 'TICK', workstation: 'F1', runCycles: [{ cron: '*/2 * * * * *' }], ...fields },
  jobs: ['A', 'B', 'C'].map((name, index) => ({
    ...{ name, run: 'echo "$OUTRIDER_JOB_ID" | tee -a runs', cwd: site.folder },
    follows: index > 0 ? ['ABC'[index - 1]] : undefined,
  })),
});

async function stopSchedule() {
  await site.agentIs('F1', true);
  await site.api('POST', '/change-sets', { delete: ['TICK'] });
  await until(async () => (await site.api('GET', '/occurrences?status=PLAN&status=WAIT&status=EXEC')).length === 0);
}

/** Each job that left a trace is known once, with its log, and the runs are two seconds apart. */
async function expectEveryRunKnown() {
  const jobs = await site.jobs('stream=TICK');
  expect(lines().toSorted((a, b) => a.split('-')[0].localeCompare(b.split('-')[0]))).toEqual(jobs.map(({ id }) => id));
  const times = jobs.filter(({ name }) => name === 'A').map(({ scheduledAt }) => Date.parse(scheduledAt));
  expect(times).toEqual(times.map((_, index) => times[0] + 2000 * index));
  for (const job of jobs) {
    expect(job).toMatchObject({ status: 'SUCC', attempt: 1, agent: 'F1' });
    expect((await site.prints(job, /.*\n/))[0]).toBe(`${job.id}\n`);
  }
}

test('with the controller killed, and then the agent too, runs go on in order, and each is shown once with its log', async () => {
  expect(
    (await site.cli('apply', site.write('tick.json', JSON.stringify({ streams: [everyTwoSeconds()] })))).code,
  ).toBe(0);
  await linesGrowBy(3);
  await site.controller.stop('SIGKILL');
  await linesGrowBy(4);
  await site.agents.F1.stop('SIGKILL');
  await site.startAgent('F1', [], { online: false });
  await linesGrowBy(6);

  const [last] = (await local('jobs', '--status', 'SUCC', '--last', '1', '--json')).json;
  expect((await local('logs', last.id, '--raw')).stdout).toBe(`${last.id}\n`);
  await site.startController();
  await stopSchedule();
  await expectEveryRunKnown();
});

test('a controller that is restored from a backup learns again of the runs since, and nothing runs twice', async () => {
  await site.apply({ streams: [everyTwoSeconds()] });
  await site.cli('backup', 'backup.tar.gz');
  await linesGrowBy(6);
  await site.prints({ id: lines().at(-1) }, /./);
  await site.controller.stop('SIGKILL');
  expect((await site.cli('restore', 'backup.tar.gz', '--data', 'controller', '--replace')).code).toBe(0);
  await site.startController();
  await stopSchedule();
  await expectEveryRunKnown();
});

test('an agent that has lost its journal holds what may have run, and runs the rest of its plan', async () => {
  await site.apply({ streams: [everyTwoSeconds()] });
  await linesGrowBy(3);
  await site.controller.stop('SIGKILL');
  await linesGrowBy(6);
  await site.agents.F1.stop('SIGKILL');
  for (const suffix of ['', '-wal', '.mark']) rmSync(site.path(`F1/journal.db${suffix}`), { force: true });
  const unreported = lines().at(-4);
  await site.startController();
  await site.startAgent('F1');
  await linesGrowBy(3);
  expect(await site.job({ id: unreported })).toMatchObject({
    status: 'HOLD',
    held: true,
    message: expect.stringContaining('may have run already'),
  });
  expect(new Set(lines()).size).toBe(lines().length);
});

describe('with no controller', () => {
  test("jobs can be listed, followed and killed on the agent's host, and the controller learns who did it", async () => {
    const run = 'echo begun; sleep 300';
    const [own] = await site.submit([{ run }, { run: 'true', follows: ['J1'] }], { workstation: 'F1' });
    const [guest] = await site.submit([{ run }]);
    for (const job of [own, guest]) await site.prints(job, /begun/);
    await site.controller.stop('SIGKILL');

    expect((await local('jobs', '--json')).json.map(({ name, status, decider }) => [name, status, decider])).toEqual([
      ['J1', 'EXEC', 'F1'],
      ['J2', 'HOLD', 'F1'],
      ['J1', 'EXEC', null],
    ]);
    expect((await local('why', `${own.occurrence}-2`)).stdout).toContain('- J1 (EXEC)');
    const follower = local('logs', own.id, '--follow');
    expect((await local('kill', own.id, '--wait', '--json')).json).toMatchObject({ status: 'ABEND', reason: 'killed' });
    expect((await follower).stdout).toMatch(/begun\n=+\n.*Exit Status/is);
    expect((await local('kill', guest.id)).code).toBe(0);
    expectRefusal(await local('kill', own.id), /has already ended/);

    await site.startController();
    for (const job of [own, guest])
      expect(await site.ended(job)).toMatchObject({ reason: 'killed', output: 'begun\n' });
    expect(await site.events(`job=${own.id}`)).toContainEqual(
      expect.objectContaining({ type: 'job.kill-requested', actor: 'a user on F1' }),
    );
  });

  test('--local needs the token in the folder, and says so when no agent is there', async () => {
    site.write('F1/local.json', JSON.stringify({ ...JSON.parse(site.read('F1/local.json')), token: 'wrong' }));
    expectRefusal(await local('jobs'), /not the token of this agent/);
    await site.agents.F1.stop('SIGKILL');
    expectRefusal(await local('jobs'), /No agent answers in F1/, /--data/);
  });
});

test('commands and changes for an agent that is away are shown as pending, and then as done or too late', async () => {
  const stream = {
    name: 'NIGHT',
    workstation: 'F1',
    runCycles: [{ cron: '0 0 29 2 *' }, { cron: `0 ${(new Date().getUTCHours() + 12) % 24} * * *` }],
    timezone: 'UTC',
    jobs: [{ name: 'J', run: 'true' }],
  };
  await site.apply({ streams: [stream] });
  const [tonight] = await site.jobs();
  const [running] = await site.submit([{ run: `echo begun; ${site.gate('go')}; touch over`, cwd: site.folder }], {
    workstation: 'F1',
  });
  await site.prints(running, /begun/);
  expectRefusal(await site.cli('release', tonight.id), /has no hold to release/);
  await site.agents.F1.stop('SIGTERM');
  await site.agentIs('F1', false);

  expect(await site.cli('hold', tonight.id)).toMatchObject({
    stdout: expect.stringContaining('Pending: hold NIGHT.J'),
    stderr: expect.stringContaining('outrider pending'),
    code: 0,
  });
  await site.cli('cancel', running.id);
  const changed = site.write('changed.json', JSON.stringify({ streams: [{ ...stream, description: 'changed' }] }));
  expect((await site.cli('apply', changed)).stderr).toContain(
    'pending until F1 is linked: change the runs of stream NIGHT',
  );
  expect((await site.cli('pending', '--json')).json.map(({ status }) => status)).toEqual([
    'pending',
    'pending',
    'pending',
  ]);

  site.open('go');
  await site.startAgent('F1');
  await until(async () => (await site.api('GET', '/orders?status=pending')).length === 0);
  expect((await site.cli('pending')).stdout).toMatch(
    /too-late .* cancel TEST.J1: Job J1 .* (is already on its agent|has already ended)/,
  );
  expect(await site.job(tonight)).toMatchObject({ held: true, pending: [] });
});

test('a stream can be moved off an agent that is gone for good, once that is revoked', async () => {
  await site.startAgent('Z1');
  await site.agents.F1.stop('SIGKILL');
  await site.agentIs('F1', false);
  await site.apply({ streams: [everyTwoSeconds()] });
  expect((await site.apply({ streams: [everyTwoSeconds({ workstation: 'Z1' })] })).pending).toHaveLength(1);
  await site.cli('revoke', 'F1');
  await linesGrowBy(3);
  expect(await site.job({ id: lines()[0] })).toMatchObject({ agent: 'Z1', decider: null });
});

test("another agent cannot speak for a fault-tolerant agent's jobs or streams", async () => {
  await site.apply({
    streams: [{ ...everyTwoSeconds(), runCycles: [{ cron: `0 ${(new Date().getHours() + 12) % 24} * * *` }] }],
  });
  const before = await site.jobs();
  const [{ id, name, occurrence }] = before;
  const stranger = await RawAgent.enrolled(site, 'OTHER');
  await stranger.hello();
  await stranger.report(
    {
      type: 'job',
      event: 'job.ended',
      id,
      name,
      status: 'SUCC',
      held: false,
      marks: {},
      attemptCount: 0,
      attempt: null,
    },
    { type: 'gate', event: 'occurrence.opened', occurrence, gate: { phase: 'open' } },
    { type: 'withdrawn', occurrence },
  );
  expect(await site.jobs()).toEqual(before);
});
