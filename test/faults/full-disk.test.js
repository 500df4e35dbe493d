import { readdirSync, statSync } from 'node:fs';
import { expect } from '@jest/globals';
import { needs } from '../support/needs.js';
import { isAlive } from '../support/processes.js';
import { smallDisk } from '../support/small-disk.js';
import { until } from '../support/until.js';
import { expectRefusal, freshSite } from '../support/use-site.js';

const site = freshSite();
const test = needs('mount namespaces', 'nsenter');

async function agentOnSmallDisk(size, args = []) {
  await site.startController(['--heartbeat', '300ms']);
  const disk = await smallDisk(site, 'A1', size);
  await site.startAgent('A1', args, { wrapper: disk.wrapper });
  return disk;
}

test('at the first start: an honest error, no token spent, and a start once there is space', async () => {
  await site.startController();
  const disk = await smallDisk(site, 'A1');
  const args = [
    'agent',
    '--data',
    site.path('A1'),
    '--name',
    'A1',
    '--controller',
    site.profile.url,
    '--token',
    await site.token('agent'),
  ];
  disk.fill();
  expectRefusal(await site.start(args, disk).ended, /Cannot open .*journal.db/, /disk is not full/);
  disk.free();
  const agent = site.start(args, disk);
  expect((await site.run({ run: 'true' })).status).toBe('SUCC');
  expect(agent.stderr).not.toMatch('damaged');
});

test('at a restart and at dispatch: the job waits unstarted, the controller is told why, and it runs once there is space', async () => {
  const disk = await agentOnSmallDisk();
  await site.agents.A1.stop();
  disk.fill();
  const [job] = await site.submit([{ run: 'echo run >>runs; echo output', cwd: site.folder }]);
  const agent = await site.startAgent('A1', [], disk);
  await until(async () => (await site.api('GET', '/agents'))[0].trouble);
  expect((await site.cli('agents')).stdout).toMatch(/A1 +troubled.*disk/);
  expect(agent.stderr).not.toMatch('damaged');
  const [later] = await site.submit([{ run: 'true' }]);
  expect([site.read('runs'), (await site.job(job)).status, later.status]).toEqual(['', 'INTRO', 'READY']);

  disk.free();
  expect(await site.ended(job)).toMatchObject({ status: 'SUCC', output: 'output\n' });
  expect([(await site.ended(later)).status, site.read('runs')]).toEqual(['SUCC', 'run\n']);
});

test('in mid-log: the job is not killed, the gap is marked, and its result and later output arrive', async () => {
  const disk = await agentOnSmallDisk();
  const run = `echo first; ${site.gate('full')}; seq 3000; touch printed; ${site.gate('freed')}; echo last`;
  const [job] = await site.submit([{ run, cwd: site.folder }]);
  await site.prints(job, /first/);
  disk.fill();
  site.open('full');
  await site.agents.A1.until(() => site.agents.A1.stderr.includes('Cannot write a job log'));
  disk.free();
  await site.prints(job, /output is missing here/);
  site.open('freed');
  const { output, ...ended } = await site.ended(job);
  expect(ended).toMatchObject({
    status: 'SUCC',
    message: expect.stringContaining('Some output is missing'),
  });
  expect(output).toMatch(/^first\n1\n2\n3\n[\d\n]*\[outrider: output is missing here[^\]]*\]\n[\d\n]*last\n$/);
});

test('a timeout still ends a job, and its result follows when there is space', async () => {
  const disk = await agentOnSmallDisk();
  const [job] = await site.submit([{ run: 'exec sleep 600', timeout: '3s' }]);
  const { pid } = await site.reaches(job, 'EXEC');
  disk.fill();
  await until(() => !isAlive(pid));
  disk.free();
  expect((await site.ended(job)).reason).toBe('timeout');
});

test('a job that prints without end cannot fill the disk past its log limit', async () => {
  const disk = await agentOnSmallDisk('256m', ['--max-log-size', '1MB']);
  const job = await site.run({ run: 'for i in $(seq 40); do head -c 10000000 /dev/zero; sleep 0.02; done; exit 4' });
  expect(job).toMatchObject({
    returnCode: 4,
    message: expect.stringContaining('The log was cut short: it reached its limit of 1 MB'),
  });
  await until(() => readdirSync(disk.path('slots')).every((name) => statSync(disk.path('slots', name)).size < 1000));
});

test("on the controller's disk: submissions are refused whole, and results wait on the agent until there is space", async () => {
  const disk = await smallDisk(site, 'store', '16m');
  const controller = site.start(['controller', '--data', site.path('store'), '--listen', '127.0.0.1:0'], disk);
  await controller.until(() => site.useProfile(disk.path('profile.json')));
  await site.startAgent('A1');
  const [job] = await site.submit([{ run: `${site.gate('go')}; seq 20000` }]);
  await site.reaches(job, 'EXEC');
  disk.fill();
  site.open('go');
  expectRefusal(
    await site.cli('submit', site.workloadFile([{ name: 'NEVER', run: 'true' }])),
    /could not write its store/,
    /disk of its store for space/,
  );
  await site.agents.A1.until(() => site.agents.A1.stderr.includes('collector cannot write'));
  expect((await site.api('GET', '/jobs')).map(({ status }) => status)).toEqual(['EXEC']);

  disk.free();
  expect(await site.ended(job)).toMatchObject({
    status: 'SUCC',
    output: Array.from({ length: 20_000 }, (_, line) => `${line + 1}\n`).join(''),
  });
  expect((await site.events()).every(({ seq }, index) => seq === index + 1)).toBe(true);
});
