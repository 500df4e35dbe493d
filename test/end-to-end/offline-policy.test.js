import { expect, test } from '@jest/globals';
import { Relay } from '../support/relay.js';
import { until } from '../support/until.js';
import { freshSite } from '../support/use-site.js';

const site = freshSite(async (site) => {
  await site.startController(['--heartbeat', '300ms']);
  await site.startAgent('SPARE');
});

const counted = (name, fields) => ({
  name,
  run: `echo "$UNISON_CPU" >>${name}.runs; ${site.gate('go')}`,
  cwd: site.folder,
  ...fields,
});

async function withPolicy(policy) {
  const file = site.write('policy.json', JSON.stringify({ workstations: [{ offlineAfter: '300ms', ...policy }] }));
  expect((await site.cli('apply', file)).stdout).toMatch(/created +workstation/);
}

async function runningOnMain(jobs, stream = { workstation: 'MAIN' }) {
  const submitted = await site.submit(jobs, stream);
  await Promise.all(submitted.filter(({ status }) => status !== 'HOLD').map((job) => site.reaches(job, 'EXEC')));
  await site.agents.MAIN.stop('SIGKILL');
  return submitted;
}

test('by default started jobs are left, while waiting work goes to the alternate unless it is pinned', async () => {
  await site.startAgent('MAIN');
  await withPolicy({ name: 'main', alternate: 'spare' });
  const [started] = await runningOnMain([counted('STARTED', { restartable: true })]);
  await site.agentIs('MAIN', false);
  const [moved, pinned] = await site.submit([{ run: 'true' }, { run: 'true', reroutable: false }], {
    workstation: 'MAIN',
  });
  expect(await site.ended(moved)).toMatchObject({ status: 'SUCC', agent: 'SPARE' });
  expect([(await site.job(started)).status, (await site.job(pinned)).status]).toEqual(['EXEC', 'READY']);

  site.open('go');
  await site.startAgent('MAIN');
  expect([
    await site.ended(started),
    await site.ended(pinned),
    await site.run({ run: 'true', workstation: 'MAIN' }),
  ]).toMatchObject(Array(3).fill({ status: 'SUCC', agent: 'MAIN' }));
});

test('nothing is done before the delay is over', async () => {
  await site.startAgent('MAIN', ['--pool', 'P']);
  await site.startAgent('QUICK');
  await withPolicy({ name: 'MAIN', offlineAfter: '1h', whenOffline: 'error', alternate: 'SPARE' });
  await withPolicy({ name: 'QUICK', alternate: 'SPARE' });
  const [started] = await runningOnMain([counted('STARTED')]);
  await site.agents.QUICK.stop();
  const [waiting, witness] = await site.submit([
    { run: 'true', workstation: 'MAIN' },
    { run: 'true', workstation: 'QUICK' },
  ]);
  await site.ended(witness);
  expect([(await site.job(started)).status, (await site.job(waiting)).status]).toEqual(['EXEC', 'READY']);
});

test('error ends started jobs as LOST, and the true result replaces that when the agent returns', async () => {
  await site.startAgent('MAIN');
  await withPolicy({ name: 'MAIN', whenOffline: 'error' });
  const jobs = await runningOnMain([counted('A'), { name: 'B', run: 'true', follows: ['A'] }]);
  expect(await site.settled(jobs)).toMatchObject([
    { status: 'LOST', message: 'Agent MAIN was offline for 300ms' },
    { status: 'HOLD' },
  ]);
  site.open('go');
  await site.startAgent('MAIN');
  await site.reaches(jobs[1], 'SUCC');
  expect(site.read('A.runs')).toBe('MAIN\n');
});

test("rerun moves only restartable jobs, under the pool's policy, and keeps both attempts", async () => {
  await site.startAgent('MAIN', ['--pool', 'P']);
  await withPolicy({ name: 'P', whenOffline: 'rerun', alternate: 'SPARE' });
  const [safe, payroll] = await runningOnMain([counted('SAFE', { restartable: true }), counted('PAYROLL')], {
    workstation: 'P',
  });
  await until(() => site.read('SAFE.runs') === 'MAIN\nSPARE\n');
  site.open('go');
  expect(await site.ended(safe)).toMatchObject({ status: 'SUCC', agent: 'SPARE', attempt: 2 });
  expect((await site.job(payroll)).status).toBe('EXEC');

  await site.startAgent('MAIN');
  await until(async () =>
    (await site.api('GET', `/jobs/${safe.id}/attempts`)).every(({ status }) => status === 'SUCC'),
  );
  expect([(await site.ended(payroll)).status, site.read('PAYROLL.runs')]).toEqual(['SUCC', 'MAIN\n']);
});

test('a dispatch that never arrived is not started by the returning agent after it has run elsewhere', async () => {
  const relay = await Relay.before(site);
  await site.startAgent('MAIN', [], relay);
  await withPolicy({ name: 'MAIN', whenOffline: 'rerun', alternate: 'SPARE' });
  site.open('go');
  relay.set('drop');
  const [job] = await site.submit([counted('ONCE', { restartable: true })], { workstation: 'MAIN' });
  expect([job.status, await site.reaches(job, 'SUCC')]).toMatchObject(['INTRO', { agent: 'SPARE', attempt: 2 }]);
  relay.set('pass');
  relay.cut();
  await site.agentIs('MAIN', true);
  expect((await site.run({ run: 'true', workstation: 'MAIN' })).agent).toBe('MAIN');
  expect(site.read('ONCE.runs')).toBe('SPARE\n');
});

test('abandon frees a job whose agent is gone, and kills it if the agent does return', async () => {
  await site.startAgent('MAIN');
  const [job] = await runningOnMain([counted('GONE')]);
  expect((await site.cli('abandon', job.id, '--json')).json).toMatchObject({
    status: 'LOST',
    message: 'Abandoned by an operator',
  });
  await site.startAgent('MAIN');
  expect(await site.reaches(job, 'ABEND')).toMatchObject({ reason: 'killed' });
});
