// npm run test:packages. These need the npm registry.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, test } from '@jest/globals';
import { Command, ROOT } from '../support/command.js';
import { installingHost } from '../support/installing.js';
import { needs } from '../support/needs.js';
import { controllerAndAgent, freshSite } from '../support/use-site.js';

const site = freshSite();
const npm = (cwd, ...args) =>
  execFileSync('npm', ['--loglevel=error', ...args], { cwd, encoding: 'utf8' })
    .trim()
    .split('\n')
    .at(-1);

for (const [source, specify] of [
  ['npm pack', () => site.path(npm(ROOT, 'pack', '--pack-destination', site.folder))],
  ["this checkout's last commit", () => `git+file://${ROOT}`],
]) {
  needs('mount namespaces', 'git')(
    `an install from ${source} is a controller, and installs an agent that runs a job`,
    async () => {
      mkdirSync(site.path('project'));
      site.write('project/package.json', '{}');
      npm(site.path('project'), 'install', specify());
      const bin = (name) => site.path('project/node_modules/.bin', name);
      site.useCommand(bin('outrider'));
      await site.startController();
      const host = installingHost(site);
      expect(
        await host.run(bin('twsinst'), '-new', '-uname', 'finbatch', ...(await host.joining('LNX1'))),
      ).toMatchObject({ code: 0 });
      expect(await site.cli('exec', '--', 'id', '-un')).toMatchObject({ code: 0, stdout: 'finbatch\n' });
    },
    600_000,
  );
}

test('a strict TypeScript project with no other package compiles against a packed install, and runs a job', async () => {
  const cwd = site.path('project');
  mkdirSync(cwd);
  site.write('project/package.json', '{ "type": "module" }');
  npm(
    cwd,
    'install',
    '--ignore-scripts',
    '--omit=optional',
    site.path(npm(ROOT, 'pack', '--pack-destination', site.folder)),
  );
  copyFileSync(`${ROOT}test/client/usage.ts.txt`, `${cwd}/usage.ts`);
  site.write(
    'project/main.ts',
    `import { Client } from 'outrider';
    const client = new Client();
    const { jobs } = await client.submit({ workload: { streams: [{ name: 'S', jobs: [{ name: 'J', run: 'echo hi' }] }] } });
    await client.waitFor(jobs[0].occurrence);
    console.log(JSON.stringify((await client.readLog(jobs[0].id, { raw: true })).text));`,
  );
  const env = { OUTRIDER_PROFILE: site.path('controller/profile.json') };
  const node = (...args) => new Command([process.execPath, ...args], { cwd, env }).ended;
  const strictly = ['--strict', '--module', 'nodenext', '--target', 'es2022', 'usage.ts', 'main.ts'];
  expect(await node(`${ROOT}node_modules/typescript/bin/tsc`, ...strictly)).toMatchObject({ code: 0, stdout: '' });
  await controllerAndAgent(site);
  expect((await node('main.js')).json).toBe('hi\n');
  const { resolve } = createRequire(`${cwd}/main.js`);
  expect(JSON.parse(readFileSync(resolve('outrider/package.json'))).name).toBe('outrider');
  expect((await node(resolve('outrider/dist/cli/outrider.js'), '--version')).code).toBe(0);
}, 600_000);

needs('mount namespaces')(
  'the archive with Node installs an agent on a host that has none',
  async () => {
    npm(ROOT, 'run', 'image', '--', '--with-node', '--out', site.path('a.tar.gz'));
    execFileSync('sh', ['-c', 'sha256sum -c a.tar.gz.sha256 && tar -xzf a.tar.gz'], { cwd: site.folder });
    await site.startController();
    const host = installingHost(site);
    const withoutNode = ['sh', '-c', 'mount --bind /dev/null "$0" && exec "$@"', process.execPath];
    expect(await host.run(...withoutNode, `${ROOT}scripts/twsinst`, '-v')).toMatchObject({ code: 5 });
    expect(
      await host.run(
        ...withoutNode,
        site.path('outrider-agent/twsinst'),
        '-new',
        '-uname',
        'finbatch',
        ...(await host.joining('LNX1')),
      ),
    ).toMatchObject({ code: 0 });
    expect((await site.run({ run: 'echo hi' })).output).toBe('hi\n');
  },
  600_000,
);
