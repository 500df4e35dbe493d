import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { Command, OUTRIDER, ROOT } from '../support/command.js';
import { needs } from '../support/needs.js';
import { isAlive } from '../support/processes.js';
import { until } from '../support/until.js';
import { controllerAndAgent, expectRefusal, sharedSite } from '../support/use-site.js';

const site = sharedSite(controllerAndAgent);

describe('exec', () => {
  test.each([
    ['a missing program', ['--', '/no/such'], 127, /FAIL: Cannot run/],
    ['a timeout', ['--timeout', '100ms', '--', 'sleep', '60'], 124, /Timed out/],
    ['a signal', ['--', 'sh', '-c', 'kill -KILL $$'], 137, /SIGKILL/],
  ])('exits as a shell would for %s', async (_cause, args, code, remark) => {
    expect(await site.cli('exec', ...args)).toMatchObject({ code, stdout: '', stderr: expect.stringMatching(remark) });
  });

  test("leaves the command's own options alone, and gives the job with its output as JSON", async () => {
    const { json } = await site.cli(
      'exec',
      '--json',
      '--on',
      'a1',
      '--env',
      'A=b=c',
      '--cwd',
      '/',
      'sh',
      '-c',
      'echo "$A $PWD $0"',
      '--json',
    );
    expect(json).toMatchObject({ status: 'SUCC', name: 'sh', agent: 'A1', output: 'b=c / --json\n' });
  });

  test('with a key that it has used shows the first run, and with the key of other work is refused', async () => {
    const run = () => site.cli('exec', '--key', 'exec-key', '--', 'sh', '-c', 'echo $$');
    const { stdout } = await run();
    expect(await run()).toMatchObject({ code: 0, stdout, stderr: expect.stringContaining('nothing new') });
    expectRefusal(
      await site.cli('exec', '--key', 'exec-key', '--', 'echo', 'other'),
      /already been used for other work/,
    );
    expectRefusal(await site.cli('exec', '--key', '', '--', 'true'), /"key" must be a name: not empty/);
  });

  test('kills the job on Ctrl-C', async () => {
    const exec = site.start(['exec', '--', 'sh', '-c', 'echo $$; exec sleep 60']);
    await exec.until(() => exec.stdout);
    expect((await exec.stop('SIGINT')).code).toBe(143);
    expect(isAlive(Number(exec.stdout))).toBe(false);
  });
});

describe('definitions', () => {
  const eod = (run) => site.workloadFile([{ name: 'LOAD', run }], { name: 'EOD', owner: 'finance' });

  test('apply stores a change set with its images, and a dry run stores nothing', async () => {
    expect((await site.cli('apply', eod('echo 1'), '--dry-run')).stdout).toMatch(
      /created +stream +EOD +1 job\nDry run/,
    );
    expect((await site.cli('streams', '--json')).json).toEqual([]);
    const [created] = (await site.cli('apply', eod('echo 1'), '--json')).json.changes;
    expect((await site.cli('apply', eod('echo 1'))).stdout).toMatch(/unchanged.*\nNothing to change/);
    expect((await site.cli('apply', eod('echo 2'))).stdout).toMatch(/updated +stream +EOD +job LOAD changed/);

    const definition = { name: 'EOD', owner: 'finance', jobs: [{ name: 'LOAD', run: 'echo 2' }] };
    expect((await site.cli('streams', '--json')).json).toEqual([
      expect.objectContaining({ id: created.id, kind: 'stream', revision: 2, schemaVersion: 1, definition }),
    ]);
    expect((await site.cli('streams', 'eod')).stdout).toMatch('- name: LOAD\n        run: echo 2');
    expect((await site.api('GET', '/change-sets'))[1]).toMatchObject({
      actor: 'owner',
      changes: [{ before: created.after, after: definition }],
    });
  });

  test('an occurrence keeps the definition that it was submitted with', async () => {
    await site.cli('apply', eod('echo old'));
    const [job] = (await site.cli('submit', 'eod', '--wait', '--json')).json.jobs;
    await site.cli('apply', '--delete', 'EOD');
    await site.cli('rerun', job.id, '--wait');
    expect(await site.ended(job)).toMatchObject({ attempt: 2, output: 'old\n' });
    expectRefusal(await site.cli('submit', 'EOD'), /no stored stream "EOD"/, /outrider apply/);
  });

  test('a change set with one bad part stores none of it', async () => {
    expectRefusal(await site.cli('apply', eod('true'), '--delete', 'NOPE'), /no stored stream "NOPE"/);
    expect((await site.cli('streams')).stdout).toMatch('No stored streams');
  });
});

describe('submit', () => {
  test('with one key, many times at once, runs once', async () => {
    const file = site.workloadFile([{ name: 'PAY', run: `echo paid >>${site.path('payroll')}` }]);
    const results = await Promise.all(
      [1, 2, 3, 4].map(() => site.cli('submit', file, '--key', 'march', '--wait', '--json')),
    );
    expect(results.map(({ code }) => code)).toEqual([0, 0, 0, 0]);
    expect(new Set(results.map(({ json }) => json.jobs[0].id)).size).toBe(1);
    expect(results.filter(({ json }) => !json.repeated)).toHaveLength(1);
    expect((await site.cli('submit', file, '--key', 'march', '--wait')).stdout).toMatch('Nothing new');
    expect(site.read('payroll')).toBe('paid\n');
  });

  test('without a key, many times at once, gives occurrences with distinct scheduled times', async () => {
    const jobs = await Promise.all(Array.from({ length: 30 }, () => site.submit([{ run: 'true' }], { name: 'BURST' })));
    expect(new Set(jobs.map(([{ scheduledAt }]) => scheduledAt)).size).toBe(30);
  });

  test('--logs shows output as it comes, then each end and a summary', async () => {
    const file = site.workloadFile([
      { name: 'ONE', run: `echo early; ${site.gate('submit')}; printf late; exit 8` },
      { name: 'SECOND', run: 'true', follows: ['ONE'] },
    ]);
    const submit = site.start(['submit', file, '--logs']);
    await submit.until(() => submit.stdout.includes('ONE    | early\n'));
    site.open('submit');
    expect((await submit.ended).code).toBe(1);
    expect(submit.stdout).toMatch(
      /ONE {4}\| late\nONE {4}ABEND in \S+ on A1: Return code 8\n[^]*SECOND +HOLD .* Waiting for ONE \(ABEND\)\n2 jobs in \S+: 1 ABEND, 1 HOLD\n$/,
    );
  });

  test('takes every stream of a file, an empty one included', async () => {
    const input = 'streams: [{ name: ONE, jobs: [{ name: J, run: "true" }] }, { name: NONE, jobs: [] }]';
    const { code, json } = await site.start(['submit', '-', '--wait', '--json'], { input }).ended;
    expect([code, ...json.occurrences.map(({ stream, status }) => `${stream} ${status}`)]).toEqual([
      0,
      'ONE SUCC',
      'NONE SUCC',
    ]);
  });
});

test('hold, release, cancel and kill act on jobs in the right state, and explain themselves otherwise', async () => {
  const jobs = await site.submit([
    { run: site.gate('operate') },
    { run: 'true', follows: ['J1'] },
    { run: 'true', follows: ['J1'] },
    { run: 'true', follows: ['J3'] },
  ]);
  const [running, held, cancelled, freed] = jobs.map(({ id }) => id);
  expectRefusal(await site.cli('cancel', running), /already on its agent/, /outrider kill/);
  expectRefusal(await site.cli('rerun', running), /has not ended/);
  expectRefusal(await site.cli('kill', held), /has not started/, /outrider hold.*outrider cancel/);
  expect((await site.cli('hold', held, '--json')).json).toMatchObject({ status: 'HOLD', held: true });
  expect((await site.cli('cancel', cancelled)).stdout).toMatch(new RegExp(`That changed 1 successor[^]*${freed}`));
  site.open('operate');
  expect((await site.settled(jobs)).map(({ status }) => status)).toEqual(['SUCC', 'HOLD', 'CANCL', 'SUCC']);
  await site.cli('release', held);
  expect((await site.ended({ id: held })).status).toBe('SUCC');
  expect((await site.events(`job=${held}`)).filter(({ actor }) => actor).map(({ type }) => type)).toEqual([
    'job.held',
    'job.released',
  ]);
});

describe('reports', () => {
  test('jobs filters, and lines its columns up whatever the names hold', async () => {
    const [wide] = await site.settled(
      await site.submit(
        [
          { name: '給与', run: 'exit 1' },
          { name: 'plain-name', run: 'true' },
        ],
        { name: 'TABLE' },
      ),
    );
    const { stdout } = await site.cli('jobs', '--stream', 'table');
    const [heading, first, second] = stdout.split('\n');
    expect([first.indexOf('ABEND') + 2, second.indexOf('SUCC')]).toEqual([
      heading.indexOf('STATUS'),
      heading.indexOf('STATUS'),
    ]);
    expect(stdout).not.toContain('\x1b');
    expect((await site.cli('jobs', '--status', 'abend', '--agent', 'a1', '--last', '1', '--json')).json).toEqual([
      wide,
    ]);
    expect((await site.cli('occurrences', '--stream', 'table', '--status', 'abend')).stdout).toMatch(
      new RegExp(`${wide.occurrence} +TABLE +ABEND`),
    );
    expect((await site.cli('jobs', wide.id)).stdout).toMatch(/ATTEMPT.*\n1 +ABEND +1 +A1/);
  });

  needs('linux', 'script')('tables are coloured on a terminal, unless NO_COLOR is set', async () => {
    const onTerminal = async (env) => {
      const args = ['script', '-qec', `'${process.execPath}' '${OUTRIDER}' agents`, '/dev/null'];
      return (
        await new Command(args, {
          env: {
            PATH: process.env.PATH,
            TERM: 'xterm',
            OUTRIDER_PROFILE: site.path('controller/profile.json'),
            ...env,
          },
        }).ended
      ).stdout;
    };
    expect(await onTerminal({})).toContain('\x1b[32monline');
    expect(await onTerminal({ NO_COLOR: '1' })).toMatch(/^NAME +STATE.*\r\nA1 +online/);
  });

  test('events --follow prints what happens next', async () => {
    const follower = site.start(['events', '--last', '1', '--follow', '--json']);
    await follower.until(() => follower.stdout);
    const { id } = await site.run({ run: 'true' });
    await follower.until(() =>
      follower.stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line))
        .some(({ type, job }) => type === 'job.ended' && job === id),
    );
    await follower.stop();
    expect((await site.cli('events', '--job', id)).stdout).toMatch(new RegExp(`job.ended +SUCC +TEST.J1 ${id} on A1`));
  });

  test('logs --follow waits for a job that has not started, and ends with a trailer', async () => {
    const [, second] = await site.submit([{ run: site.gate('follow') }, { run: 'echo mine', follows: ['J1'] }]);
    const follower = site.start(['logs', second.id, '--follow']);
    expect((await site.cli('logs', second.id)).stdout).toMatch(/Status +: HOLD/);
    site.open('follow');
    expect((await follower.ended).stdout).toMatch(/=\nmine\n=+\n= Exit status +: 0\n/);
  });
});

describe('run', () => {
  test('needs no daemon, starts in the current folder, and gives each job with its output', async () => {
    const file = site.workloadFile([
      { name: 'A', run: 'pwd; exit 2', workstation: 'FAR' },
      { name: 'B', run: 'true', follows: ['A'] },
    ]);
    const { code, json } = await site.start(['run', file, '--json', '--data', 'trial'], {
      env: { OUTRIDER_PROFILE: '/none' },
    }).ended;
    expect([code, json.jobs]).toMatchObject([
      1,
      [
        { status: 'ABEND', returnCode: 2, output: `${site.folder}\n` },
        { status: 'HOLD', output: '' },
      ],
    ]);
    expect(readdirSync(site.path('trial/stdlist'))).toHaveLength(1);
  });

  test('lets its jobs finish when the reader of its output goes away', async () => {
    const run = site.start([
      'run',
      site.workloadFile([{ name: 'A', run: `echo one; ${site.gate('head')}; echo two; echo done >finished` }]),
    ]);
    await run.until(() => run.stdout);
    run.process.stdout.destroy();
    site.open('head');
    expect([(await run.ended).code, site.read('finished')]).toEqual([0, 'done\n']);
  });

  test('kills its jobs when it is interrupted', async () => {
    const run = site.start([
      'run',
      site.workloadFile([
        { name: 'A', run: 'echo "pid $$"; exec sleep 60' },
        { name: 'B', run: 'echo ran', follows: ['A'] },
      ]),
    ]);
    const pid = await until(() => /pid (\d+)/.exec(run.stdout)?.[1]);
    expect(await run.stop('SIGINT')).toMatchObject({ code: 1, stdout: expect.stringContaining('1 ABEND, 1 CANCL') });
    expect(isAlive(pid)).toBe(false);
  });

  test.each(readdirSync(`${ROOT}examples`).filter((name) => name.endsWith('.yaml')))(
    'runs examples/%s',
    async (name) => {
      const { code, stderr } = await site.cli('run', `${ROOT}examples/${name}`, '--yes');
      expect([code, stderr.replace(/.*running now, without.*\n/, '')]).toEqual([0, '']);
    },
  );
});

test('check --json prints the native form, with nothing added', async () => {
  const file = site.write('plain.yaml', 'streams:\n  - name: S\n    jobs:\n      - { name: J, run: true }\n');
  expect((await site.cli('check', file, '--json')).json).toEqual({
    streams: [{ name: 'S', jobs: [{ name: 'J', run: 'true' }] }],
  });
});

test("every command's help has examples, and `bin` names a built program", async () => {
  const { bin } = JSON.parse(readFileSync(`${ROOT}package.json`, 'utf8'));
  const { stdout } = await new Command([`${ROOT}${bin.outrider}`, '--help']).ended;
  const commands = [...stdout.matchAll(/^ {2}([a-z]+) (?:\[options\]| )/gm)].map(([, name]) => name);
  expect(commands).toEqual(
    expect.arrayContaining(
      'up controller agent token exec submit apply jobs agents events logs kill cancel rerun run check'.split(' '),
    ),
  );
  for (const name of commands) expect((await site.cli(name, '--help')).stdout).toMatch(`Examples:\n  outrider ${name}`);
});
