import { mkdirSync, readdirSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { until } from '../support/until.js';
import { sharedSite } from '../support/use-site.js';

const site = sharedSite(async (site) => {
  await site.startController();
  await site.startAgent('LNX1', [], {
    env: { AGENT_ONLY: 'private', TZ: 'UTC', OUTRIDER_JOIN_TOKEN: await site.token('agent') },
  });
});

test('a script of 5 MB runs, and its file is gone afterwards', async () => {
  const job = await site.run({ run: `${'# padding\n'.repeat(500_000)}echo end` });
  expect(job).toMatchObject({ status: 'SUCC', output: 'end\n' });
  await until(() => readdirSync(site.path('LNX1/slots')).every((name) => /\.(spool|status)$/.test(name)));
});

test.each([
  ['a path', `#!${process.execPath}\nconsole.log(6 * 7)`],
  ['an argument', '#!/bin/sh -e\necho 42\nfalse\necho not reached'],
  ['a name on PATH', '#! /usr/bin/env sh\r\necho 42'],
])('#! is honoured with %s', async (_form, run) => {
  expect((await site.run({ run })).output).toBe('42\n');
});

test('a program gets its arguments untouched by any shell, and so does a script', async () => {
  const args = ['two words', '', '$(touch pwned)', '*', "it's", 'line\nbreak', '-n'];
  const expected = args.map((arg) => `<${arg}>`).join('');
  expect((await site.run({ with: { program: 'printf', args: ['<%s>', ...args] } })).output).toBe(expected);
  expect((await site.run({ with: { script: 'printf "<%s>" "$@"', args } })).output).toBe(expected);
});

test('cwd, env, nice and both forms of stdin reach the job', async () => {
  mkdirSync(site.path('with blank'));
  site.write('with blank/in.txt', 'from a file\n');
  const common = {
    run: 'pwd; echo "$MODE"; nice; cat',
    cwd: site.path('with blank'),
    env: { MODE: 'a "b" $c' },
    nice: 19,
  };
  const expected = `${site.path('with blank')}\na "b" $c\n19\n`;
  expect((await site.run({ ...common, stdin: 'as text\n' })).output).toBe(`${expected}as text\n`);
  expect((await site.run({ ...common, stdin: { file: 'in.txt' } })).output).toBe(`${expected}from a file\n`);
});

test('standard output and standard error keep their order', async () => {
  expect((await site.run({ run: 'echo 1; echo 2 >&2; echo 3; echo 4 >&2' })).output).toBe('1\n2\n3\n4\n');
});

test("the environment has IBM's variables, and nothing of the agent's own", async () => {
  const job = await site.run(
    { name: 'LOAD', with: { program: 'env' } },
    { name: 'EOD', timezone: 'Pacific/Kiritimati' },
  );
  const env = Object.fromEntries(
    job.output
      .trim()
      .split('\n')
      .map((line) => line.split(/=(.*)/, 2)),
  );
  const day = new Date(Date.parse(job.scheduledAt) + 14 * 3_600_000).toISOString().slice(0, 10);
  expect(env).toMatchObject({
    UNISON_JOB: `LNX1#${job.occurrence}.LOAD`,
    UNISON_JOBNUM: expect.stringMatching(/^\d+$/),
    UNISON_SCHED: 'EOD',
    UNISON_SCHED_ID: job.occurrence,
    UNISON_SCHED_DATE: day.replaceAll('-', '').slice(2),
    UNISON_SCHED_EPOCH: String(Date.parse(day) / 1000),
    TIVOLI_JOB_DATE: day.replaceAll('-', ''),
    UNISON_CPU: 'LNX1',
    UNISON_HOST: 'LNX1',
    UNISON_JCL: 'env',
    UNISON_STDLIST: expect.stringContaining(site.path('LNX1/stdlist')),
    OUTRIDER_JOB_ID: job.id,
    TZ: 'UTC',
  });
  for (const name of [
    'UNISON_SCHED_IA',
    'UNISON_MASTER',
    'UNISON_RUN',
    'UNISON_SYM',
    'UNISON_SHELL',
    'UNISONHOME',
    'UNISON_DIR',
    'UNISON_EXEC_PATH',
    'HOME',
    'LOGNAME',
    'PATH',
  ]) {
    expect(env).toHaveProperty(name);
  }
  expect(job.output).not.toMatch(/AGENT_ONLY|otr_|OUTRIDER_PROFILE/);
});

test.each([
  [{ run: 'exit 0' }, { status: 'SUCC', returnCode: 0, reason: 'exit', message: null }],
  [{ run: 'exit 255' }, { status: 'ABEND', returnCode: 255, reason: 'exit' }],
  [
    { run: 'exit 4', success: 'RC <= 4' },
    { status: 'SUCC', returnCode: 4 },
  ],
  [
    { run: 'exit 0', success: 'RC = 4' },
    { status: 'ABEND', returnCode: 0, message: 'Return code 0, which does not meet RC = 4' },
  ],
  [
    { run: 'kill -SEGV $$', success: 'RC >= 0' },
    { status: 'ABEND', returnCode: null, reason: 'signal', signal: 'SIGSEGV' },
  ],
  [
    { run: 'sleep 60', timeout: '200ms' },
    { status: 'ABEND', returnCode: null, reason: 'timeout', message: 'Timed out after 200ms' },
  ],
  [{ run: 'true', timeout: '30d' }, { status: 'SUCC' }],
])('%j ends as %j', async (definition, expected) => {
  expect(await site.run(definition)).toMatchObject(expected);
});

test('a killed job gets its grace period to clean up, and is no success for exiting 0', async () => {
  const [job] = await site.submit([
    { run: 'trap "sleep 0.3; echo tidied; exit 0" TERM; echo up; sleep 60 & wait', killGrace: '1m' },
  ]);
  await site.prints(job, /up/);
  expect((await site.cli('kill', job.id, '--wait', '--json')).json).toMatchObject({
    status: 'ABEND',
    reason: 'killed',
    returnCode: 0,
  });
  expect(String(await site.output(job))).toBe('up\ntidied\n');
});

test("what a killed job's children print while they clean up is in its log", async () => {
  const [job] = await site.submit([
    { run: `sh -c 'trap "sleep 0.3; echo tidied; exit" TERM; echo up; sleep 60 & wait' & wait` },
  ]);
  await site.prints(job, /up/);
  await site.api('POST', `/jobs/${job.id}/kill`);
  expect(await site.ended(job)).toMatchObject({ reason: 'killed', signal: 'SIGTERM', output: 'up\ntidied\n' });
});

test('an argument list that the kernel refuses is a failure to start', async () => {
  expect(await site.run({ with: { program: 'true', args: ['é'.repeat(100_000)] } })).toMatchObject({
    status: 'FAIL',
    returnCode: null,
    message: expect.stringMatching(/too long/i),
  });
});
