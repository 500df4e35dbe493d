import { copyFileSync, mkdirSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { TEST_USER, withTestUser } from '../support/as-user.js';
import { ROOT } from '../support/command.js';
import { needs } from '../support/needs.js';
import { expectRefusal, freshSite } from '../support/use-site.js';

const site = freshSite((site) => mkdirSync(site.path('TWS/ITA/cpa/config'), { recursive: true }));
const INI = 'TWS/ITA/cpa/config/JobManager.ini';
const LOCALOPTS = '# café\nthiscpu = FTA1\njm nice\t= 5 # low\nBM CHECK FILE=120\nmm retrylink = 600\n';
const config = async () => (await site.cli('config', '--home', 'TWS', '--data', 'A1', '--json')).json;

test("IBM's files name the agent and its controller, and set how jobs run", async () => {
  await site.startController();
  site.write('TWS/localopts', LOCALOPTS);
  const url = `${site.profile.url}/JobManagerRESTWeb/JobScheduler/resource`;
  site.write(
    INI,
    `[Launchers]\nExecutorsMaxThreads = 400\nMaxAge = 2\n[NativeJobLauncher]\nDefaultWorkingDir = ${site.path('TWS')}\nLoadProfile = true\n[ResourceAdvisorAgent]\nResourceAdvisorUrl = ${url}\nBackupResourceAdvisorUrls = https://localhost:0/\n[Env]\nSITE = a#1\n`,
  );
  site.start(['agent', '--data', 'A1', '--home', 'TWS', '--slots', '3', '--token', await site.token('agent')]);
  expect(await site.agentIs('FTA1', true)).toMatchObject({ slots: 3 });
  expect((await site.run({ run: 'nice; pwd; echo "$SITE"' })).output).toBe(`5\n${site.path('TWS')}\na#1\n`);
  const { settings, noEffect } = await config();
  expect(
    Object.fromEntries(settings.map(({ key, value, source }) => [key, [value, source.replace(/.*\//, '')]])),
  ).toMatchObject({
    ...{
      slots: [3, 'options.json'],
      keepLogs: ['2d', 'JobManager.ini:3'],
      nice: [5, 'localopts:3'],
      opensInterval: ['120s', 'localopts:4'],
    },
    ...{ controllers: [[site.profile.url], 'JobManager.ini:9'], transport: ['auto', 'default'] },
  });
  expect(noEffect.map(({ key }) => key)).toEqual(['mm retrylink', '[NativeJobLauncher] LoadProfile']);
});

test('they are read however they were saved, and a mistake has its place', async () => {
  const results = [];
  for (const bytes of [
    LOCALOPTS,
    Buffer.from(LOCALOPTS, 'latin1'),
    Buffer.from(`\ufeff${LOCALOPTS.replaceAll('\n', '\r\n')}`, 'utf16le'),
  ]) {
    site.write('TWS/localopts', bytes);
    results.push(await config());
  }
  expect(results).toEqual(Array(3).fill(results[0]));
  site.write('TWS/localopts', 'jm no root = perhaps');
  expectRefusal(
    await site.cli('agent', '--data', 'A1', '--home', 'TWS'),
    /localopts:1:1: jm no root must be yes or no/,
  );
});

needs('mount namespaces')(
  "a job starts through the user's .jobmanrc if that is allowed, and through the site's if there is one",
  async () => {
    await site.startController();
    site.write('TWS/localopts', 'jm no root = yes');
    await site.startAgent('A1', ['--home', 'TWS'], { wrapper: withTestUser(site) });
    expect(await site.run({ run: 'true' })).toMatchObject({ status: 'FAIL', reason: 'denied' });
    site.write('home/.jobmanrc', 'echo "own $2"; eval "$UNISON_JCL"; exit $(($? + 1))', { mode: 0o755 });
    const run = async (job = { run: 'echo job; false' }) => {
      const { output, returnCode } = await site.run({ ...job, user: TEST_USER.name });
      return `${output}${returnCode}`;
    };
    for (const step of [() => undefined, () => copyFileSync(`${ROOT}examples/jobmanrc`, site.path('TWS/jobmanrc'))]) {
      step();
      site.write('TWS/localrc.deny', 'other\n');
      expect([await run(), await run({ with: { program: 'echo', args: ['$(id) *'] } })]).toEqual([
        'own YES\njob\n2',
        'own NO\n$(id) *\n1',
      ]);
      site.write('TWS/localrc.deny', `${TEST_USER.name}\n`);
      expect(await run()).toBe('job\n1');
    }
    site.write('TWS/jobmanrc', '#!/bin/sh\necho "site $1"');
    expect(await run()).toBe('site echo job; false\n0');
  },
);
