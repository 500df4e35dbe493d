import { appendFileSync, chownSync, mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { TEST_USER, withTestUser } from '../support/as-user.js';
import { needs } from '../support/needs.js';
import { until } from '../support/until.js';
import { freshSite } from '../support/use-site.js';

const site = freshSite(async (site) => {
  mkdirSync(site.path('in'));
  await site.startController();
});

const ODD_NAMES = [
  'two words',
  `it's "quoted"`,
  'line\nbreak\n',
  '$(touch hacked)',
  'Größe 日本',
  '-rf',
  'back\\slash*',
];
const watchJob = (path, settings, job) => ({ type: 'filewatch', with: { path: site.path(path), ...settings }, ...job });
const restartAgent = async (...args) => {
  await site.agents.A1.stop('SIGKILL');
  return site.startAgent('A1', [], ...args);
};

describe('a watch job', () => {
  test('takes no slot, sees what came while its agent was down, and hands the paths on intact', async () => {
    await site.startAgent('A1', ['--slots', '1']);
    const use = { run: 'echo "$OUTRIDER_FILE_COUNT $OUTRIDER_FILE"; cat "$OUTRIDER_FILE_LIST"', follows: ['J1'] };
    const jobs = await site.submit([watchJob('in'), use, { run: 'true' }]);
    await site.reaches(jobs[0], 'EXEC');
    await site.reaches(jobs[2], 'SUCC');
    await site.agents.A1.stop('SIGKILL');
    const paths = ODD_NAMES.map((name) => site.write(`in/${name}`, '')).sort();
    await site.startAgent('A1');
    expect(await site.ended(jobs[0])).toMatchObject({ status: 'SUCC', files: paths });
    expect((await site.ended(jobs[1])).output).toBe(`${paths.length} ${paths[0]}\n${paths.join('\0')}\0`);
  });

  test('keeps its deadline across a restart, and can be killed', async () => {
    await site.startAgent('A1');
    const [late, endless] = await site.submit([watchJob('none', { deadline: '2s', returnCode: 7 }), watchJob('none')]);
    const { startedAt } = await site.reaches(late, 'EXEC');
    await site.agents.A1.stop('SIGKILL');
    await until(() => Date.now() > Date.parse(startedAt) + 2000);
    await site.startAgent('A1');
    await site.cli('kill', endless.id);
    expect(await site.job(late)).toMatchObject({
      status: 'ABEND',
      returnCode: 7,
      message: expect.stringContaining('deadline passed'),
    });
    expect((await site.ended(endless)).reason).toBe('killed');
  });

  needs('mount namespaces')('sees only what its user may see', async () => {
    await site.startAgent('A1', [], { wrapper: withTestUser(site) });
    for (const [name, group] of [
      ['private', 0],
      ['ledger', TEST_USER.uid + 1],
    ]) {
      mkdirSync(site.path(name), { mode: 0o750 });
      chownSync(site.path(name), 0, group);
      site.write(`${name}/x`, '');
    }
    const jobs = await site.submit([
      ...['private/x', 'ledger/x'].map((path) => watchJob(path, {}, { user: TEST_USER.name })),
      watchJob('ledger/x', {}, { user: 'nosuchuser' }),
    ]);
    expect(await site.settled(jobs)).toMatchObject([
      { status: 'FAIL', message: expect.stringContaining('EACCES') },
      { status: 'SUCC' },
      { status: 'FAIL', message: expect.stringContaining('no such user') },
    ]);
  });
});

describe.each([
  ['an ordinary agent', []],
  ['a fault-tolerant agent', ['--fault-tolerant']],
])('on %s', (_, args) => {
  const start = async () => [await site.startAgent('A1', args), await site.agentIs('A1', true)];
  const triggered = (fields) => ({
    ...{ name: 'LOAD', workstation: 'A1', triggers: [{ path: site.path('in'), interval: '100ms', ...fields }] },
    jobs: [{ name: 'J', run: 'printf "%s\\0" "$OUTRIDER_FILE" >>runs', cwd: site.folder }],
  });
  const runs = () => site.read('runs').split('\0').slice(0, -1);
  const occurrences = () => site.api('GET', '/occurrences');

  test('opens holds a stream and a job until their files pass, through restarts of both sides', async () => {
    await start();
    const opens = [{ path: 'day.csv', test: 'notempty' }];
    const [job] = await site.submit([{ run: 'cat day.csv', cwd: site.path('in'), opens }], {
      workstation: 'A1',
      opens: [site.path('in/GO')],
    });
    site.write('in/day.csv', '');
    site.write('in/GO', '');
    await until(async () => (await site.job(job)).waitingFor.length === 1);
    await site.controller.stop('SIGKILL');
    await site.startController();
    await restartAgent();
    expect(await site.job(job)).toMatchObject({
      status: 'HOLD',
      waitingFor: [{ kind: 'file', text: 'file day.csv on A1 to pass notempty' }],
    });
    site.write('in/day.csv', 'rows');
    expect(await site.ended(job)).toMatchObject({ status: 'SUCC', output: 'rows' });
  });

  test('each file fires its trigger once, with its name intact, through an outage, a restart and a lost journal', async () => {
    await start();
    await site.apply({ streams: [triggered()] });
    const paths = [site.write('in/first', '')];
    await until(() => runs().length === 1);
    await site.controller.stop('SIGKILL');
    paths.push(...ODD_NAMES.map((name) => site.write(`in/${name}`, 'x')));
    await restartAgent({ online: false });
    await until(() => args.length === 0 || runs().length === paths.length);
    await site.startController();
    await until(async () => (await site.jobs('status=SUCC')).length === paths.length);

    await site.agents.A1.stop('SIGKILL');
    for (const suffix of ['', '-wal', '.mark']) rmSync(site.path(`A1/journal.db${suffix}`), { force: true });
    await start();
    await until(
      async () => (await site.api('GET', '/orders?status=pending')).length === 0 && (await site.run({ run: 'true' })),
    );
    paths.push(site.write('in/last', ''));
    await until(() => runs().includes(paths.at(-1)));
    expect(runs().sort()).toEqual(paths.sort());
    expect((await occurrences()).flatMap(({ file }) => file ?? []).sort()).toEqual(paths);
    expect(readdirSync(site.folder)).not.toContain('hacked');
  });

  test('a file that is half written, or out of reach for a while, fires once, when it has settled', async () => {
    await start();
    site.write('in/big', 'half');
    const writer = setInterval(() => appendFileSync(site.path('in/big'), 'more'), 20);
    site.onClose(() => clearInterval(writer));
    await site.apply({ streams: [triggered({ settle: '1500ms', poll: true })] });
    site.write('in/small', '');
    await until(() => runs().length > 0);
    clearInterval(writer);
    await until(() => runs().length > 1);
    renameSync(site.path('in'), site.path('away'));
    await until(async () => (await site.events()).some(({ type }) => type === 'trigger.troubled'));
    renameSync(site.path('away'), site.path('in'));
    site.write('in/after', '');
    await until(() => runs().length > 2);
    expect(runs()).toEqual(['small', 'big', 'after'].map((name) => site.path('in', name)));
  });

  const FILES = Number(process.env.TRIGGER_FILES ?? 300);

  test(`${FILES} files dropped in bursts, with the agent killed midway, give as many occurrences, none twice`, async () => {
    await start();
    await site.apply({ streams: [triggered()] });
    const paths = [];
    for (let burst = 1; burst <= 10; burst += 1) {
      while (paths.length < (FILES * burst) / 10)
        paths.push(site.write(`in/${paths.length} ${ODD_NAMES[paths.length % ODD_NAMES.length]}`, 'x'));
      await until(() => runs().length > (FILES * (burst - 1)) / 20);
      if (burst === 4 || burst === 7) await restartAgent();
    }
    await until(() => runs().length >= FILES, { timeoutMs: 170_000 });
    await until(async () => (await site.api('GET', '/occurrences?status=EXEC&status=WAIT&limit=1')).length === 0);
    expect(runs().sort()).toEqual(paths.sort());
    expect((await site.jobs('status=SUCC')).length).toBe(FILES);
  });
});

test('a file fires once although a second agent sees it too, or takes its trigger over', async () => {
  for (const name of ['A1', 'A2']) await site.startAgent(name, ['--fault-tolerant']);
  const apply = (workstation, ...lookers) => {
    const triggers = lookers.map((looker) => ({ path: site.path('in'), interval: '100ms', workstation: looker }));
    return site.apply({
      streams: [{ name: 'LOAD', workstation, triggers, jobs: [{ name: 'J', run: 'echo >>runs', cwd: site.folder }] }],
    });
  };
  const repeats = (count) =>
    until(async () => (await site.events()).filter(({ type }) => type === 'trigger.repeated').length >= count);
  for (const name of ['A1', 'A2']) await site.agentIs(name, true);
  await apply('A1', 'A1');
  site.write('in/first', '');
  await until(() => site.read('runs'));
  await apply('A2', 'A2');
  await repeats(1);
  await apply('A2', 'A1', 'A2');
  site.write('in/second', '');
  await repeats(2);
  await until(async () => (await site.jobs('status=SUCC')).length === 2);
  expect([site.read('runs'), (await site.jobs()).length]).toEqual(['\n\n', 2]);
});

test('outrider run waits for files too, and can hand one to a stream', async () => {
  const jobs = [
    watchJob('in/a', {}, { name: 'W' }),
    { name: 'USE', run: 'cat "$OUTRIDER_FILE_LIST"', follows: ['W'], opens: [site.path('in/b')] },
  ];
  const run = site.start(['run', site.workloadFile(jobs), '--file', '/given']);
  await run.until(() => run.stdout.includes('Waiting for waitCreated'));
  site.write('in/a', '');
  await run.until(() => run.stdout.includes('SUCC'));
  site.write('in/b', '');
  expect(await run.ended).toMatchObject({ code: 0, stdout: expect.stringContaining(`${site.path('in/a')}\0/given\0`) });
});
