import { chownSync, mkdirSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { delegatedCgroups } from '../../jobtypes/sandbox/limits/cgroup-homes.ts';
import { cgroupUsage, enterCgroup } from '../../jobtypes/sandbox/limits/job-cgroup.ts';
import { asNobody } from '../support/as-user.js';
import { withDelegatedCgroups } from '../support/cgroups.js';
import { needs } from '../support/needs.js';
import { until } from '../support/until.js';
import { freshSite } from '../support/use-site.js';

const site = freshSite();
const allocates = (megabytes) => ({
  with: { program: 'python3', args: ['-c', `print(len(b'x' * (${megabytes} << 20)) >> 20)`] },
});
const forks = (count) => ({ run: `for n in $(seq ${count}); do sleep 0.3 & done; wait; echo all` });
const SPIN = 'while :; do :; done';
const reached = (text) => ({ status: 'ABEND', message: expect.stringContaining(`reached its limit of ${text}`) });

needs(
  'mount namespaces',
  'bwrap',
  '/usr/bin/python3',
)('with no cgroup, resource limits hold, in a sandbox or not', async () => {
  await site.startController();
  mkdirSync(site.path('A1'));
  chownSync(site.path('A1'), 65_534, 65_534);
  await site.startAgent('A1', [], { wrapper: asNobody(site) });
  for (const permissions of [undefined, {}]) {
    const run = (job, limits) => site.run({ ...job, limits, permissions });
    const jobs = await Promise.all([
      ...[
        run(allocates(200), { memory: '100MB' }),
        run(allocates(50), { memory: '100MB' }),
        run({ run: SPIN }, { cpuTime: '1s' }),
      ],
      ...[2048, 2049].map((bytes) =>
        run({ run: `f=$(mktemp); exec >"$f"; rm "$f"; head -c ${bytes} /dev/zero` }, { fileSize: '2KB' }),
      ),
      run({ with: { program: 'no-such-program' } }, { cpuTime: '1s' }),
    ]);
    expect(jobs).toMatchObject([
      ...[{ status: 'ABEND', output: expect.stringContaining('MemoryError') }, { output: '50\n' }],
      ...[{ ...reached('1s of CPU time'), signal: 'SIGXCPU' }, { status: 'SUCC' }, reached('2KB for a file')],
      { status: 'FAIL', message: expect.stringContaining('Cannot run no-such-program') },
    ]);
    expect(jobs[2].usage.cpuMs).toBeGreaterThanOrEqual(900);
    expect(String(await site.api('GET', `/jobs/${jobs[2].id}/log`))).toMatch(/= CPU time +: [01]\.\d\d s\n/);
  }
  const counted = [[4, {}], [5, {}], [1]].map(([count, permissions]) =>
    site.run({ ...forks(count), limits: { processes: 5 }, permissions }),
  );
  expect(await Promise.all(counted)).toMatchObject([
    ...[{ output: 'all\n' }, { status: 'ABEND', output: expect.stringMatching(/fork/i) }],
    { status: 'FAIL', reason: 'denied', message: expect.stringContaining('Without a cgroup') },
  ]);
  const deno = await site.run({ type: 'deno', with: { script: 'console.log(1)' }, limits: { memory: '1GB' } });
  expect(deno).toMatchObject({ status: 'SUCC', output: '1\n' });
});

needs(
  'cgroups',
  'bwrap',
  '/usr/bin/python3',
)('a delegated cgroup limits the whole job, and measures it', async () => {
  const { wrapper, left } = withDelegatedCgroups(site);
  await site.startController();
  await site.startAgent('A1', [], { wrapper });
  for (const permissions of [undefined, {}]) {
    const run = (job, limits) => site.run({ ...job, limits, permissions });
    const jobs = await Promise.all([
      ...[run(allocates(200), { memory: '100MB' }), run(allocates(50), { memory: '100MB' })],
      ...[run(forks(4), { processes: 5 }), run(forks(5), { processes: 5 })],
      // No one process comes near the limit.
      run({ run: `while :; do timeout 0.2 sh -c '${SPIN}'; done` }, { cpuTime: '1s' }),
    ]);
    expect(jobs).toMatchObject([
      reached('100MB of memory'),
      { output: '50\n' },
      { output: 'all\n' },
      reached('5 processes'),
      reached('1s of CPU time'),
    ]);
    expect(Math.round(jobs[1].usage.peakBytes / 2 ** 20 / 50)).toBe(1);
    expect(String(await site.api('GET', `/jobs/${jobs[1].id}/log`))).toMatch(/= Peak memory +: \d\d(\.\d)? MB\n/);
  }
  expect(site.stdlists('A1').join('')).toMatch(/= Job CPU usage \(ms\) +: \d+\n= Job Memory usage \(kb\) : \d+\n/);
  await until(() => left() === 0);
});

describe('cgroups of version 2, as files that stand in for the kernel', () => {
  function kernel(own) {
    for (const folder of ['proc', 'fs/agent.service']) mkdirSync(site.path(folder), { recursive: true });
    site.write('proc/cgroup', `0::/agent.service${own}\n`);
    site.write('proc/mountinfo', `30 25 0:26 / ${site.path('fs')} rw shared:4 - cgroup2 cgroup2 rw,nsdelegate\n`);
    return delegatedCgroups(site.path('proc'));
  }

  test('are left alone unless they are delegated', () => {
    expect(kernel('')).toBeUndefined();
  });

  test('get their controllers, limits and process, and give their figures', async () => {
    const cgroup = await enterCgroup(kernel('/outrider-agent'), 'J', 77, { bytes: 4096, processes: 9 });
    const files = ['cgroup.subtree_control', 'job-J/memory.max', 'job-J/pids.max', 'job-J/cgroup.procs'];
    expect(files.map((name) => site.read(`fs/agent.service/${name}`))).toEqual(['+memory +pids', '4096', '9', '77']);
    const figures = {
      'cpu.stat': 'usage_usec 1500000\nuser_usec 9\n',
      'memory.peak': '300\n',
      'memory.events': 'max 4\noom 1\noom_kill 1\n',
      'pids.events': 'max 0\n',
    };
    for (const [name, text] of Object.entries(figures)) site.write(`fs/agent.service/job-J/${name}`, text);
    expect(cgroupUsage(cgroup)).toEqual({
      cpuMs: 1500,
      peakBytes: 300,
      ranOutOfMemory: true,
      ranOutOfProcesses: false,
    });
  });
});
