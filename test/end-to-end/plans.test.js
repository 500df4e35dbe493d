import { describe, expect, test } from '@jest/globals';
import { until } from '../support/until.js';
import { controllerAndAgent, expectRefusal, sharedSite } from '../support/use-site.js';

const site = sharedSite(async (site) => {
  await controllerAndAgent(site);
  await site.apply({ resources: [{ name: 'LEDGER' }] });
});
const statuses = async (jobs) => (await site.settled(jobs)).map(({ status }) => status).join(' ');
const file = (name, workload) => site.write(name, JSON.stringify(workload));
const failsOnce = (marker) =>
  `echo "try $OUTRIDER_ATTEMPT_ID"; [ -e ${site.path(marker)} ] || { touch ${site.path(marker)}; exit 1; }`;

test('a stored stream runs by its cycle on the controller, through a restart, until it is made pending', async () => {
  const stream = { name: 'BEAT', runCycles: [{ cron: '* * * * * *' }], jobs: [{ name: 'J', run: 'true' }] };
  const ran = async () =>
    (await site.jobs('stream=BEAT&status=SUCC')).map(({ scheduledAt }) => Date.parse(scheduledAt));
  await site.cli('apply', file('beat.json', { streams: [stream] }));
  expect((await site.cli('streams')).stdout).toMatch(/BEAT +1 +active +\d{4}-/);
  await site.controller.stop('SIGKILL');
  await site.startController();
  await until(async () => (await ran()).length >= 4);
  expect(
    (await site.cli('jobs', '--last', '3', '--json')).json.every(
      ({ scheduledAt }) => Date.parse(scheduledAt) < Date.now(),
    ),
  ).toBe(true);
  await site.apply({ streams: [{ ...stream, status: 'pending' }] });
  await until(async () => (await site.jobs('stream=BEAT')).every(({ status }) => status === 'SUCC'));
  const times = await ran();
  expect(times).toEqual(times.map((_, index) => times[0] + 1000 * index));
});

test('each attempt of a recovered job keeps its own log, and the stream ends well', async () => {
  const workload = site.workloadFile([
    { name: 'J', run: failsOnce('first'), recovery: { action: 'rerun', delay: '200ms' } },
  ]);
  const { code, json } = await site.cli('submit', workload, '--wait', '--json');
  const [{ id }] = json.jobs;
  const logs = [await site.cli('logs', id, '--raw', '--attempt', '1'), await site.cli('logs', id, '--raw')];
  expect([code, ...logs.map(({ stdout }) => stdout)]).toEqual([0, `try ${id}.1\n`, `try ${id}.2\n`]);
});

test('why names what a job waits for, what that comes down to, and what to do', async () => {
  const jobs = await site.submit([
    { run: 'exit 3' },
    { run: 'true', follows: ['J1'] },
    { run: 'true', follows: ['J2'], prompt: 'Sure?' },
  ]);
  await site.settled(jobs);
  expect((await site.cli('why', jobs[2].id)).stdout).toBe(`TEST.J3 (${jobs[2].id}) is HOLD. It is waiting for:
  - a yes to "Sure?"  (outrider reply ${jobs[2].id} yes)
  - J2 (HOLD)

It comes down to:
  TEST.J1 (${jobs[0].id}) is ABEND: Return code 3.
    To go on: outrider rerun ${jobs[0].id}, or outrider confirm ${jobs[0].id} succ
`);
  await site.cli('nop', jobs[1].id);
  await site.cli('reply', jobs[2].id, 'YES');
  await site.cli('confirm', jobs[0].id, 'succ');
  expect(await statuses(jobs)).toBe('SUCC SUCC SUCC');
  await site.cli('rerun', jobs[1].id, '--onward');
  expect((await site.settled(jobs)).map(({ attempt }) => attempt)).toEqual([1, null, 2]);
});

test('a dependency is met by a run that has left memory, and can be waived', async () => {
  await site.settled(await site.submit([{ run: 'exit 4', success: 'RC = 4' }], { name: 'FEED' }));
  const after = (stream, condition) => ({
    run: 'true',
    follows: [{ stream, job: 'j1', match: 'previous', ifNone: 'wait', if: condition }],
  });
  const jobs = await site.submit([after('feed', 'RC = 4'), after('feed', 'RC = 0'), after('NEVER')]);
  await site.reaches(jobs[0], 'SUCC');
  await site.cli('release', jobs[2].id, '--dependencies');
  expect(await statuses(jobs)).toBe('SUCC SUPPR SUCC');
});

test('one reply to a named prompt answers all who ask it', async () => {
  const prompt = { name: 'Books', text: 'Books closed?' };
  const [first, second] = [
    await site.submit([{ run: 'true', prompt }]),
    await site.submit([{ run: 'true' }], { prompt }),
  ];
  expect((await site.cli('prompts')).stdout.match(/Books closed\?/g)).toHaveLength(2);
  expectRefusal(await site.cli('reply', 'book', 'yes'), /No open prompt is named "book"/, /Did you mean "Books"/);
  await site.cli('reply', 'BOOKS', 'yes');
  expect([await statuses(first), await statuses(second)]).toEqual(['SUCC', 'SUCC']);
});

test('an operator can close a resource, and that outlasts a restart', async () => {
  await site.cli('resource', 'set', 'ledger', '--unavailable');
  await site.controller.stop('SIGKILL');
  await site.startController();
  await site.agentIs('A1', true);
  const jobs = await site.submit([{ run: 'true', needs: ['LEDGER'] }]);
  expect(jobs).toMatchObject([{ status: 'HOLD', waitingFor: [{ kind: 'resource', name: 'LEDGER' }] }]);
  expect((await site.cli('resources')).stdout).toMatch(/LEDGER +0\/1 +no +- +set by an operator/);
  await site.cli('resource', 'reset', 'LEDGER');
  expect(await statuses(jobs)).toBe('SUCC');
});

test('a drain waits for running jobs, and sends new ones to the alternate until the workstation is resumed', async () => {
  await site.startAgent('A2');
  await site.apply({ workstations: [{ name: 'A2', alternate: 'A1' }] });
  const [running] = await site.submit([{ run: site.gate('drained'), workstation: 'A2' }]);
  await site.reaches(running, 'EXEC');
  const drain = site.start(['drain', 'a2']);
  await drain.until(() => drain.stderr.includes('waiting for 1 job'));
  const [moved, pinned] = await site.submit([{ run: 'true' }, { run: 'true', reroutable: false }], {
    workstation: 'A2',
  });
  expect((await site.ended(moved)).agent).toBe('A1');
  site.open('drained');
  expect(await drain.ended).toMatchObject({ code: 0, stdout: 'a2 is drained.\n' });
  expect((await site.job(pinned)).waitingFor).toMatchObject([{ kind: 'paused' }]);
  await site.cli('resume', 'A2');
  expect((await site.ended(pinned)).agent).toBe('A2');
});

describe('definitions that do not fit those that are stored', () => {
  const stream = (name, fields) => ({ name, jobs: [{ name: 'J', run: 'true' }], ...fields });

  test('are refused whole', async () => {
    await site.apply({
      calendars: [{ name: 'BANK' }],
      streams: [stream('ONE', { follows: ['TWO'], calendar: 'bank' })],
    });
    const refusal = (name, fields) => site.cli('apply', file(`${name}.json`, { streams: [stream(name, fields)] }));
    expectRefusal(
      await refusal('TWO', { follows: ['ONE'] }),
      /dependency loop: the start of TWO follows the end of ONE follows ONE.J/,
    );
    expectRefusal(await refusal('TYPO', { needs: ['LEGER'] }), /Stream "TYPO", needs\[0\]: .*Did you mean "LEDGER"/);
    expectRefusal(await site.cli('apply', '--delete-calendar', 'BANK'), /Stream "ONE", calendar: .*"bank"/);
    expect(
      (await refusal('FINE', { calendar: 'BANK', runCycles: [{ cron: '0 0 1 1 *', freeDay: 'after' }] })).code,
    ).toBe(0);
  });

  test('but a submitted file brings its own resources', async () => {
    const workload = { resources: [{ name: 'TAPE' }], streams: [stream('OWN', { needs: ['TAPE'] })] };
    expect((await site.cli('submit', file('own.json', workload), '--wait')).code).toBe(0);
  });
});

describe('outrider run', () => {
  test('follows other streams, resources, branches and recovery, and sets times of day aside', async () => {
    const jobs = [
      {
        name: 'FLAKY',
        run: failsOnce('local'),
        recovery: { action: 'rerun', delay: '300ms' },
        earliestStart: '23:59:59',
        needs: ['R'],
      },
      { name: 'ALARM', run: 'exit 1', follows: [{ job: 'FLAKY', if: 'ABEND' }] },
    ];
    const streams = [
      { name: 'SECOND', follows: ['FIRST'], jobs: [{ name: 'LAST', run: `cat ${site.path('local')}` }] },
      { name: 'FIRST', jobs },
    ];
    const { code, json, stderr } = await site.cli(
      'run',
      file('run.json', { resources: [{ name: 'R' }], streams }),
      '--json',
    );
    expect([code, json.jobs.map(({ status, attempt }) => `${status} ${attempt}`)]).toEqual([
      0,
      ['SUCC 1', 'SUCC 2', 'SUPPR null'],
    ]);
    expect(stderr).toContain('running now, without earliestStart');
  });

  test('returns when only an operator could go on, unless told to take yes for an answer', async () => {
    const workload = site.workloadFile([{ name: 'J', run: 'true', prompt: 'Sure?', deadline: '+1h' }]);
    expect(await site.cli('run', workload)).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('Waiting for a yes to "Sure?"'),
    });
    expect((await site.cli('run', workload, '--yes')).code).toBe(0);
  });
});
