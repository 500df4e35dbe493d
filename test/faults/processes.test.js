import { describe, expect, test } from '@jest/globals';
import { asNobody, TEST_USER, withTestUser } from '../support/as-user.js';
import { isRoot, needs } from '../support/needs.js';
import { isAlive, openDescriptors, residentBytes, sessionOf, signal } from '../support/processes.js';
import { until } from '../support/until.js';
import { controllerAndAgent, freshSite, sharedSite } from '../support/use-site.js';

describe('on one agent', () => {
  const site = sharedSite(controllerAndAgent);
  const kill = (job) => site.api('POST', `/jobs/${job.id}/kill`);

  test('a job that leaves a process behind ends at once, and a later kill spares the leftover', async () => {
    const job = await site.run({ run: `echo a; sleep 60 & echo $! >${site.path('leftover')}; echo b` });
    const leftover = Number(site.read('leftover'));
    expect(job).toMatchObject({ status: 'SUCC', returnCode: 0, output: 'a\nb\n' });

    const later = await site.submit(Array(4).fill({ run: 'echo up; sleep 60' }));
    for (const victim of later) await site.prints(victim, /up/).then(() => kill(victim));
    await site.settled(later);
    await site.run({ run: 'kill 0' });
    expect(isAlive(leftover)).toBe(true);
  });

  describe.each(['killed', 'timeout'])('when a job is %s', (reason) => {
    const stubborn = `sh -c 'trap "" TERM; echo "pid $$" >>"$0"; while :; do sleep 1; done' "$PIDS"`;
    for (const [kind, script] of Object.entries({
      'ignores SIGTERM': `(${stubborn}; true) & wait`,
      'has called setsid': `setsid ${stubborn} & wait`,
      'has called setsid and been orphaned': `(setsid ${stubborn} >/dev/null 2>&1 &); sleep 60`,
      'has also cleared its environment': `(setsid env -i ${stubborn} &); sleep 60`,
      'is stopped': `${stubborn} & until [ -s "$PIDS" ]; do sleep 0.05; done; kill -STOP $! $$`,
    })) {
      needs('linux', 'setsid')(`a grandchild that ${kind} is gone before the final status`, async () => {
        const file = `${reason} ${kind}`;
        const [job] = await site.submit([
          {
            run: script,
            env: { PIDS: site.path(file) },
            killGrace: '300ms',
            timeout: reason === 'timeout' ? '2s' : undefined,
          },
        ]);
        const pid = Number(await until(() => /pid (\d+)\n/.exec(site.read(file))?.[1]));
        site.onClose(() => isAlive(pid) && signal(pid));
        if (reason === 'killed') await kill(job);
        await site.api('GET', `/occurrences/${job.occurrence}?wait=60`);
        expect(isAlive(pid)).toBe(false);
        expect(await site.job(job)).toMatchObject({ status: 'ABEND', reason });
      });
    }
  });

  test('a kill that races with start or exit, 200 times, gives one true final status each', async () => {
    const race = async (number) => {
      const [job] = await site.submit([
        { run: `echo begun >race${number}; sleep 0.0${number % 4}; echo done >>race${number}`, cwd: site.folder },
      ]);
      // Not a wait for anything: it spreads the kills over the job's life.
      await new Promise((resolve) => setTimeout(resolve, (number * 7) % 160));
      const { status } = await site.request('POST', `/api/v1/jobs/${job.id}/kill`);
      return { ...(await site.ended(job)), answer: status, file: `race${number}` };
    };
    const results = [];
    for (let number = 0; number < 200; number += 4)
      results.push(...(await Promise.all([0, 1, 2, 3].map((step) => race(number + step)))));

    const ends = (await site.events()).filter(({ type }) => type === 'job.ended');
    const untrue = results.filter(({ id, status, reason, returnCode, startedAt, answer, file }) => {
      if (ends.filter(({ job }) => job === id).length !== 1) return true;
      if (status === 'SUCC') return site.read(file) !== 'begun\ndone\n';
      return (
        status !== 'ABEND' ||
        reason !== 'killed' ||
        answer !== 200 ||
        returnCode === 0 ||
        (startedAt === null && site.read(file) !== '')
      );
    });
    expect(untrue).toEqual([]);
    expect(results.some(({ status }) => status === 'ABEND')).toBe(true);
  });

  test.each([
    ['program', () => ({ with: { program: '/no/such/program' } }), /Cannot run \/no\/such\/program: no such file/],
    [
      'program on PATH',
      () => ({ with: { program: 'no-such-program' } }),
      /no-such-program: not found on the job's PATH/,
    ],
    ['interpreter', () => ({ run: '#!/no/such/python\nprint(1)' }), /\/no\/such\/python: no such file/],
    ['interpreter behind env', () => ({ run: '#!/usr/bin/env no-such-python\nprint(1)' }), /no-such-python: not found/],
    [
      "program's interpreter",
      () => ({ with: { program: site.write('dos.sh', '#!/bin/sh\r\n', { mode: 0o755 }) } }),
      /Windows line endings/,
    ],
    ['execute bit', () => ({ with: { program: site.write('plain.sh', 'true') } }), /plain.sh: it is not executable/],
    ['folder', () => ({ run: 'true', cwd: '/no/such/folder' }), /\/no\/such\/folder does not exist/],
    [
      'user',
      () => ({ run: 'true', user: 'no-such-user' }),
      isRoot ? /no-such-user: there is no such user/ : /only root can switch users/,
    ],
  ])('a missing %s is FAIL, with the cause and no return code', async (_what, definition, cause) => {
    expect(await site.run(definition())).toMatchObject({
      status: 'FAIL',
      reason: 'start-failed',
      returnCode: null,
      startedAt: null,
      message: expect.stringMatching(cause),
    });
  });

  test('a job that stops its whole process group still times out', async () => {
    expect(await site.run({ run: 'kill -STOP 0; sleep 60', timeout: '500ms' })).toMatchObject({
      status: 'ABEND',
      reason: 'timeout',
    });
  });

  test('a job that reads standard input sees end of file', async () => {
    expect(await site.run({ run: 'cat; read line; echo "read gave $?"' })).toMatchObject({
      status: 'SUCC',
      output: 'read gave 1\n',
    });
  });

  test('`kill 0` harms neither the agent nor another job', async () => {
    const [bystander] = await site.submit([{ run: site.gate('safe') }]);
    await site.reaches(bystander, 'EXEC');
    expect(await site.run({ run: 'echo before; kill 0; sleep 5' })).toMatchObject({
      status: 'ABEND',
      reason: 'signal',
      signal: 'SIGTERM',
      output: 'before\n',
    });
    // SIGKILL takes the slot too, and with it the only witness of how the job ended.
    expect(await site.run({ run: 'kill -KILL 0' })).toMatchObject({ status: 'LOST', returnCode: null });
    site.open('safe');
    expect([(await site.ended(bystander)).status, site.agents.A1.code]).toEqual(['SUCC', undefined]);
  });

  needs('linux')('a job still reports its true result when the leader of its slot is killed', async () => {
    const [job] = await site.submit([{ run: `${site.gate('leaderless')}; echo after; exit 5` }]);
    signal(sessionOf((await site.reaches(job, 'EXEC')).pid));
    site.open('leaderless');
    expect(await site.ended(job)).toMatchObject({ status: 'ABEND', returnCode: 5, output: 'after\n' });
  });
});

describe('on an agent of its own', () => {
  const site = freshSite((site) => site.startController());

  needs('mount namespaces')('a job runs as another user, with all groups and its own home', async () => {
    await site.startAgent('A1', [], { wrapper: withTestUser(site) });
    const run = `id -un; id -Gn; echo "$HOME $LOGNAME"; pwd\ncat; echo via-stderr >/dev/stderr\nls '${site.path('A1')}' 2>/dev/null || echo private`;
    const home = site.path('home');
    expect(await site.run({ user: TEST_USER.name, run, stdin: 'input\n' })).toMatchObject({
      status: 'SUCC',
      output: `finbatch\n${TEST_USER.groups.join(' ')}\n${home} finbatch\n${home}\ninput\nvia-stderr\nprivate\n`,
    });
    expect((await site.run({ run: 'id -u' })).output).toBe('0\n');
    expect(
      await site.run({ user: TEST_USER.name, run: 'cat', stdin: { file: site.path('A1/identity.json') } }),
    ).toMatchObject({ status: 'FAIL', output: '' });
    expect(await site.run({ user: TEST_USER.name, run: 'sleep 60', timeout: '200ms' })).toMatchObject({
      reason: 'timeout',
    });
  });

  needs(...(isRoot ? ['mount namespaces', 'setpriv'] : []))(
    'an agent that cannot switch users refuses the job',
    async () => {
      const file = site.workloadFile([
        { name: 'ROOT', user: 'root', run: 'id' },
        { name: 'NICE', nice: -20, run: 'id' },
        { name: 'PLAIN', run: 'true' },
      ]);
      const { json } = await site.start(['run', file, '--json'], { wrapper: isRoot ? asNobody(site) : [] }).ended;
      expect(json.jobs).toMatchObject([
        {
          status: 'FAIL',
          returnCode: null,
          output: '',
          message: expect.stringContaining('only root can switch users'),
        },
        { status: 'FAIL', message: expect.stringContaining('Cannot set nice -20: only root') },
        { status: 'SUCC' },
      ]);
    },
  );

  needs('linux', 'prlimit')(
    '2,000 short jobs under a limit of 64 descriptors leave descriptors and memory flat',
    async () => {
      const { pid } = await site.startAgent('A1', ['--slots', '8'], { wrapper: ['prlimit', '--nofile=64:64'] });
      const samples = [];
      for (let batch = 0; batch < 4; batch += 1) {
        const jobs = await site.settled(
          await site.submit(Array(500).fill({ with: { program: '/bin/echo', args: ['x'] } })),
        );
        expect(jobs.filter(({ status }) => status !== 'SUCC')).toEqual([]);
        samples.push({ descriptors: openDescriptors(pid), bytes: residentBytes(pid) });
      }
      // Spare slots come and go. The heap grows until it is first collected, so memory is compared from the middle on.
      expect(samples[3].descriptors).toBeLessThanOrEqual(samples[0].descriptors + 10);
      expect(samples[3].bytes).toBeLessThan(samples[1].bytes * 1.3);
    },
  );

  test('while 300 jobs start at once, heartbeats and a kill still get through', async () => {
    await site.controller.stop();
    await site.startController(['--heartbeat', '500ms']);
    await site.startAgent('A1', ['--slots', '301']);
    const [victim] = await site.submit([{ with: { program: 'sleep', args: ['600'] } }]);
    await site.reaches(victim, 'EXEC');

    const crowd = await site.submit(Array(300).fill({ with: { program: 'sleep', args: ['600'] } }));
    await site.api('POST', `/jobs/${victim.id}/kill`);
    await until(
      async () => (await site.api('GET', '/jobs?status=EXEC')).length === 300 && (await site.job(victim)).endedAt,
    );

    const events = await site.events();
    const lastStart = events.findLastIndex(({ type }) => type === 'job.started');
    expect(events.findIndex(({ type, job }) => type === 'job.ended' && job === victim.id)).toBeLessThan(lastStart);
    await Promise.all(crowd.map(({ id }) => site.api('POST', `/jobs/${id}/kill`)));
    expect((await site.settled(crowd)).filter(({ reason }) => reason !== 'killed')).toEqual([]);
    expect((await site.events()).filter(({ type }) => type === 'agent.unlinked')).toEqual([]);
  });
});
