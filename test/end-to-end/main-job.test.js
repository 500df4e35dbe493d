import { createHash, randomBytes } from 'node:crypto';
import { readdirSync, statSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { until } from '../support/until.js';
import { sharedSite } from '../support/use-site.js';

const site = sharedSite(async (site) => {
  await site.startController(['--tls']);
  await site.startAgent('A1', ['--slots', '4', '--pool', 'linux', '--label', 'site=berlin']);
  await site.startAgent('A2', ['--slots', '4', '--pool', 'linux']);
});

const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

test("exec over TLS prints the job's output and exits with its code", async () => {
  expect(site.profile.url).toMatch(/^https:/);
  expect(await site.cli('exec', '--', 'sh', '-c', 'echo hi; exit 3')).toMatchObject({
    code: 3,
    stdout: 'hi\n',
    stderr: '',
  });
});

test('exec shows output while the job is still running', async () => {
  const exec = site.start(['exec', '--', 'sh', '-c', `printf early; ${site.gate('finish')}; echo ' and late'`]);
  await exec.until(() => exec.stdout === 'early');
  site.open('finish');
  expect(await exec.ended).toMatchObject({ code: 0, stdout: 'early and late\n' });
});

test('200 jobs with fan-out and fan-in run in dependency order over two agents', async () => {
  const layer = (prefix, follows) =>
    Array.from({ length: 66 }, (_, index) => ({ name: `${prefix}${index}`, follows: follows(index) }));
  const third = layer('c', (index) => [`b${index}`, `b${(index + 1) % 66}`]);
  const graph = [
    { name: 'first', follows: [] },
    ...layer('a', () => ['first']),
    ...layer('b', (index) => [`a${index}`]),
    ...third,
  ];
  graph.push({ name: 'last', follows: third.map(({ name }) => name) });
  // Listed backwards, so that the order of the file cannot be what orders them.
  const jobs = graph
    .toReversed()
    .map((job) => ({ ...job, run: `echo start ${job.name} >>order; echo end ${job.name} >>order`, cwd: site.folder }));

  const { code, json } = await site.cli(
    'submit',
    site.workloadFile(jobs, { workstation: 'linux' }),
    '--wait',
    '--json',
  );

  const order = site.read('order').trim().split('\n');
  const early = graph.filter(({ name, follows }) =>
    follows.some((other) => order.indexOf(`end ${other}`) > order.indexOf(`start ${name}`)),
  );
  expect({ code, early, lines: order.length, distinct: new Set(order).size }).toEqual({
    code: 0,
    early: [],
    lines: 400,
    distinct: 400,
  });
  expect(json.jobs.map(({ status }) => status)).toEqual(Array(200).fill('SUCC'));
  expect(new Set(json.jobs.map(({ agent }) => agent))).toEqual(new Set(['A1', 'A2']));
});

test('a failed job holds its successors and no others, until it is rerun', async () => {
  const file = site.workloadFile([
    { name: 'LOAD', run: `echo "try $OUTRIDER_ATTEMPT_ID"; test -e ${site.path('fixed')}` },
    { name: 'CLOSE', run: 'true', follows: ['LOAD'] },
    { name: 'OTHER', run: 'true' },
  ]);
  const { code, json } = await site.cli('submit', file, '--wait', '--json');
  const [load, close] = json.jobs;
  expect([code, json.occurrences[0].status, ...json.jobs.map(({ status }) => status)]).toEqual([
    1,
    'STUCK',
    'ABEND',
    'HOLD',
    'SUCC',
  ]);
  expect(close).toMatchObject({
    startedAt: null,
    waitingFor: [{ kind: 'job', id: load.id, name: 'LOAD', status: 'ABEND' }],
  });

  site.open('fixed');
  expect((await site.cli('rerun', load.id, '--wait')).code).toBe(0);
  expect((await site.settled(json.jobs)).map(({ status }) => status)).toEqual(['SUCC', 'SUCC', 'SUCC']);
  expect((await site.cli('logs', load.id, '--raw', '--attempt', '1')).stdout).toBe(`try ${load.id}.1\n`);
  expect((await site.cli('logs', load.id, '--json', '--attempt', '1')).json).toMatchObject({
    attempt: 1,
    status: 'ABEND',
    returnCode: 1,
  });
  expect((await site.cli('logs', load.id, '--raw')).stdout).toBe(`try ${load.id}.2\n`);
});

test('logs --raw returns 50 MB of binary output byte for byte, as soon as the job has ended', async () => {
  const data = randomBytes(50 * 1024 * 1024);
  const [job] = await site.settled(
    await site.submit([{ with: { program: 'cat', args: [site.write('random', data)] } }]),
  );
  const { code, bytes } = await site.cli('logs', job.id, '--raw');
  expect([code, bytes.length, sha256(bytes)]).toEqual([0, data.length, sha256(data)]);
});

test("the collector's header tells of the run, and the agent keeps the log under stdlist", async () => {
  const job = await site.run(
    { name: 'LOAD', operation: 20, workstation: 'a2', run: 'printf unfinished; exit 4', success: 'RC <= 4' },
    { name: 'EOD' },
  );
  const { stdout } = await site.cli('logs', job.id);
  const [header, output] = stdout.split(/^=+\n/m).slice(1);
  expect(Object.fromEntries([...header.matchAll(/^= (.+?) *: (.*)$/gm)].map((match) => match.slice(1)))).toEqual({
    Stream: 'EOD',
    'Scheduled time': job.scheduledAt,
    Job: 'LOAD',
    'Job id': `${job.id}, attempt 1`,
    Workstation: 'A2',
    'Operation number': '20',
    'Start time': job.startedAt,
    'End time': job.endedAt,
    'Process id': String(job.pid),
    'Return code': '4',
    Duration: expect.stringMatching(/^0:00:\d\d$/),
    Status: 'SUCC',
    Host: job.host,
  });
  expect(output).toBe('unfinished\n');

  const kept = readdirSync(site.path('A2/stdlist'), { recursive: true }).filter((name) =>
    /^\d{4}\.\d\d\.\d\d\/O\d+\.\d{4}$/.test(name),
  );
  const stdlist = kept
    .map((name) => `A2/stdlist/${name}`)
    .filter((name) => statSync(site.path(name)).size < 5000)
    .map(site.read)
    .find((text) => text.includes(job.occurrence));
  const date = '= \\w{3} \\w{3} \\d\\d \\d\\d:\\d\\d:\\d\\d \\S+ \\d{4}';
  expect(stdlist.split('\n')).toEqual(
    [
      ...[
        '={63}',
        `= JOB       : A2#EOD\\[\\(\\d{4} \\d\\d/\\d\\d/\\d\\d\\),\\(${job.occurrence}\\)\\]\\.LOAD`,
        '= USER      : \\S+',
      ],
      ...[
        '= JCLFILE   : printf unfinished; exit 4',
        '= TWSRCMAP  : RC <= 4',
        '= AGENT     : A2',
        '= Job Number: \\d+',
        date,
        '={63}',
      ],
      ...[
        'unfinished',
        '={63}',
        '= Exit Status           : 4',
        '= Job Status            : SUCC',
        '= Elapsed Time \\(hh:mm:ss\\) : 0:00:\\d\\d',
        '= Job CPU usage \\(ms\\)    : \\d+',
        date,
        '={63}',
        '',
      ],
    ].map((line) => expect.stringMatching(new RegExp(`^${line}$`))),
  );
});

test('an agent runs no more jobs at once than it has slots', async () => {
  const jobs = await site.submit(Array(6).fill({ run: site.gate('drain') }), { workstation: 'A1' });
  await Promise.all(jobs.slice(0, 4).map((job) => site.reaches(job, 'EXEC')));
  expect(await site.job(jobs[4])).toMatchObject({ status: 'READY', waitingFor: [{ kind: 'slot', name: 'A1' }] });
  expect((await site.cli('agents', '--json')).json).toMatchObject([
    { name: 'A1', online: true, running: 4, slots: 4, pools: ['linux'], labels: { site: 'berlin' } },
    { name: 'A2', online: true, running: 0 },
  ]);
  site.open('drain');
  expect((await site.settled(jobs)).every(({ status }) => status === 'SUCC')).toBe(true);
});

test('a job waits for an agent that has not enrolled yet', async () => {
  const { json, stderr } = await site.cli(
    'submit',
    site.workloadFile([{ name: 'J', run: 'true', workstation: 'LATE' }]),
    '--json',
  );
  expect(stderr).toMatch('There is no agent or pool named LATE');
  expect(json.jobs[0]).toMatchObject({ status: 'READY', waitingFor: [{ kind: 'agent', name: 'LATE' }] });
  const late = await site.startAgent('LATE');
  expect(await site.ended(json.jobs[0])).toMatchObject({ status: 'SUCC', agent: 'LATE' });
  expect((await late.stop()).code).toBe(0);
});

test("the history has no gap, and tells each job's story in order", async () => {
  const job = await site.run({ run: 'exit 1' });
  await until(async () => (await site.events(`occurrence=${job.occurrence}`)).length === 5);
  const { json } = await site.cli('events', '--json');
  expect(json.map(({ seq }) => seq)).toEqual(json.map((_, index) => index + 1));
  expect(
    json.filter(({ occurrence }) => occurrence === job.occurrence).map(({ type, status }) => `${type} ${status}`),
  ).toEqual([
    'occurrence.submitted EXEC',
    'job.dispatched INTRO',
    'job.started EXEC',
    'job.ended ABEND',
    'occurrence.settled ABEND',
  ]);
});

test('nothing in a data folder is open to other users, and no daemon logs a secret', () => {
  const open = ['controller', 'A1'].flatMap((folder) =>
    ['.', ...readdirSync(site.path(folder), { recursive: true })].filter(
      (name) =>
        !name.endsWith('.db.lock') && statSync(site.path(folder, name), { throwIfNoEntry: false })?.mode & 0o077,
    ),
  );
  expect(open).toEqual([]);
  for (const { stderr } of [site.controller, site.agents.A1]) {
    expect(stderr).not.toMatch('otr_');
    expect(
      stderr
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line))[0],
    ).toMatchObject({ level: 'info', time: expect.any(String), msg: expect.stringMatching('started') });
  }
});
