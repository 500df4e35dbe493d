import { statSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { Command, ROOT } from '../support/command.js';
import { freshSite } from '../support/use-site.js';

const site = freshSite();

test('the start script runs the example with live output, says what to try, and stays until Ctrl-C', async () => {
  const args = [process.execPath, 'scripts/start.js', '--data', site.path('controller'), '--listen', '127.0.0.1:0'];
  const start = new Command(args, { cwd: ROOT, env: { PATH: process.env.PATH, HOME: site.folder } });
  site.onClose(() => start.stop());
  await start.until(() => start.stdout.includes('Ctrl-C'));
  expect(start.stdout).toMatch(/VERIFY +\| docs.tar.gz: OK[^]*4 SUCC[^]*export OUTRIDER_PROFILE=[^]*npx outrider jobs/);
  expect((await site.cli('exec', '--', 'echo', 'still up')).stdout).toBe('still up\n');
  expect(await start.stop('SIGINT')).toMatchObject({ code: 0, stderr: '' });
});

test('up uses the default folder, where clients find it, and keeps its agent and history across a restart', async () => {
  const options = { env: { OUTRIDER_PROFILE: '' } };
  for (const jobs of [1, 2]) {
    const up = site.start(['up', '--listen', '127.0.0.1:0'], options);
    await up.until(() => up.stdout.includes('Outrider is up'));
    expect((await site.start(['exec', '--on', 'LOCAL', '--', 'true'], options).ended).code).toBe(0);
    expect((await site.start(['jobs', '--json'], options).ended).json).toHaveLength(jobs);
    expect(await up.stop()).toMatchObject({ code: 0, stderr: '' });
  }
  expect(statSync(site.path('.outrider/profile.json')).mode & 0o777).toBe(0o600);
});
