import { expect, test } from '@jest/globals';
import { startGateway } from '../support/gateways.js';
import { until } from '../support/until.js';
import { expectRefusal, freshSite } from '../support/use-site.js';

const site = freshSite();
const printing = (name, bytes) => ({ name, run: `head -c ${bytes} /dev/zero | tr '\\0' x` });
const jobNames = async () => (await site.api('GET', '/jobs')).map(({ name }) => name);
const keptOnAgent = () =>
  site
    .stdlists('A1')
    .map((text) => /\]\.(\w+)/.exec(text)[1])
    .sort();

test('by size, both sides delete the oldest logs first, and the jobs stay', async () => {
  site.stayEmbedded();
  await site.startController(['--keep-logs-size', '250KB']);
  await site.startAgent('A1', ['--keep-logs-size', '250KB']);
  const jobs = [];
  for (const name of ['A', 'B', 'C', 'D']) jobs.push(await site.run(printing(name, 100_000)));
  await until(() => keptOnAgent().length === 2 && site.logFiles().length === 2);
  expect([keptOnAgent(), await jobNames()]).toEqual([
    ['C', 'D'],
    ['A', 'B', 'C', 'D'],
  ]);
  await until(async () => (await site.cli('logs', jobs[1].id)).code !== 0);
  expectRefusal(await site.cli('logs', jobs[0].id), /deleted by retention/, /--keep-logs/);
  expect(await site.output(jobs[2])).toHaveLength(100_000);
});

test('by count, the controller forgets the oldest ended occurrences, counts no open one, and the history stays without a gap', async () => {
  site.stayEmbedded();
  await site.startController(['--keep-history-jobs', '2']);
  await site.startAgent('A1');
  await site.submit([{ name: 'WAITING', run: 'true', workstation: 'NOWHERE' }]);
  for (const name of ['A', 'B', 'C', 'D']) await site.run(printing(name, 40_000));
  await until(async () => (await jobNames()).length === 3 && site.logFiles().length === 2);
  expect(await jobNames()).toEqual(['WAITING', 'C', 'D']);
  const events = await site.events();
  expect(events[0].seq).toBeGreaterThan(1);
  expect(events.every(({ seq }, index) => seq === events[0].seq + index)).toBe(true);
});

test('by age, neither side deletes what the other has not confirmed', async () => {
  const limits = ['--keep-logs', '1ms', '--keep-history', '1ms'];
  await site.startController(limits);
  let collectorIsDown = true;
  const gateway = await startGateway(site, {
    onRequest: ({ url }) => (url.endsWith('/logs') && collectorIsDown ? 503 : undefined),
  });
  await site.startAgent('A1', limits, gateway);
  const [owed] = await site.submit([{ name: 'OWED', run: 'echo unsent' }]);
  await site.reaches(owed, 'SUCC');
  // A later job with nothing to ship shows, by vanishing, that both sides have swept.
  await site.submit([{ name: 'SILENT', run: `echo >${site.path('ran')}` }]);
  await until(async () => site.read('ran') && (await jobNames()).length === 1 && keptOnAgent().length === 1);
  expect([await jobNames(), keptOnAgent()]).toEqual([['OWED'], ['OWED']]);

  collectorIsDown = false;
  await until(async () => (await jobNames()).length === 0 && keptOnAgent().length === 0);
  await site.controller.stop();
  const [last] = await site.startController().then(() => site.events());
  expect(last.seq).toBeGreaterThan(10);
});

test('an agent keeps a result that the controller has not acknowledged, however old', async () => {
  await site.startController();
  await site.startAgent('A1', ['--keep-history', '1ms', '--keep-logs', '1ms']);
  const [job] = await site.submit([{ name: 'UNHEARD', run: `${site.gate('go')}; exit 9` }]);
  await site.reaches(job, 'EXEC');
  await site.controller.stop('SIGKILL');
  site.open('go');
  await until(() => site.stdlists('A1')[0].includes('Exit Status'));
  // An agent sweeps when it starts.
  await site.agents.A1.stop();
  await (await site.startAgent('A1', [], { online: false })).until(() => site.agents.A1.stderr.includes('No link'));
  expect(keptOnAgent()).toEqual(['UNHEARD']);
  await site.startController();
  expect((await site.ended(job)).returnCode).toBe(9);
});
