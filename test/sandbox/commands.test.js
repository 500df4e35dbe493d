import { mkdirSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { needs } from '../support/needs.js';
import { webServer } from '../support/sandbox-site.js';
import { controllerAndAgent, expectRefusal, sharedSite } from '../support/use-site.js';

const sandboxed = needs('linux', 'bwrap', 'curl');
const site = sharedSite(async (site) => {
  await controllerAndAgent(site);
  mkdirSync(site.path('data'));
  for (const name of ['a', 'b,c']) site.write(`data/${name}`, 'REACHED\n');
});

for (const command of ['sandbox', 'exec']) {
  sandboxed(`${command} takes Deno's flags`, async () => {
    const port = await webServer(site);
    const runs = [
      [command === 'exec' ? '--sandbox' : '--env=A=1', 'cat data/a'],
      ['--allow-read=data/a,data/b,,c', 'cat data/a data/b,c; exit 3'],
      ['--allow-read --deny-read=data/a', 'cat data/a'],
      [`--allow-net=localhost:${port} --allow-run=curl`, `curl -sS localhost:${port}`],
    ].map(([flags, script]) =>
      site.cli(command, '--cwd', site.folder, ...flags.split(' '), '--', 'sh', '-c', `exec 2>/dev/null; ${script}`),
    );
    const results = (await Promise.all(runs)).map(({ code, stdout }) => [code, stdout]);
    expect(results).toEqual([
      [1, ''],
      [3, 'REACHED\nREACHED\n'],
      [1, ''],
      [0, 'REACHED'],
    ]);
  });
}

sandboxed('sandbox passes standard input, and only the variables that are granted', async () => {
  const args = ['sandbox', '--allow-env=A', '--env', 'C=3', '--', 'sh', '-c', 'cat; echo "$A,$B,$C"'];
  expect((await site.start(args, { input: 'in ', env: { A: '1', B: '2' } }).ended).stdout).toBe('in 1,,3\n');
});

sandboxed('run confines a job whose block is empty, and hides its own folder from one that may read all', async () => {
  const file = site.write(
    'w.yaml',
    `streams:\n- name: S\n  jobs:\n  - name: A\n    run: cat data/a\n    permissions:\n  - name: B\n    run: cat data/a "$UNISON_STDLIST"\n    permissions: { read: true }\n`,
  );
  const [empty, broad] = (await site.cli('run', file, '--json')).json.jobs;
  expect(empty.output).toContain(`${site.path('data/a')} is not granted. To allow it, add it to permissions.read`);
  expect(broad.output).toMatch(/^REACHED\n.*Permission denied/);
});

needs(
  'mount namespaces',
  'bwrap',
  'ip',
  'curl',
)('plain TCP reaches an address that is not loopback', async () => {
  // In a network of the test's own, which has nothing but this server.
  const serve = `require('http').createServer((_, answer) => answer.end('REACHED')).listen(80, '192.0.2.7', () =>
    require('child_process').spawn(process.argv[1], process.argv.slice(2), { stdio: 'inherit' }).on('exit', process.exit))`;
  const script = 'ip link set lo up; ip address add 192.0.2.7 dev lo; exec "$@"';
  const wrapper = ['unshare', '--net', 'sh', '-ec', script, 'sh', process.execPath, '-e', serve];
  const fetch = (grant) =>
    site.start(['sandbox', `--allow-net=${grant}`, 'curl', '-s', '--noproxy', '*', '192.0.2.7'], { wrapper }).ended;
  expect(await fetch('192.0.2.7:80')).toMatchObject({ code: 0, stdout: 'REACHED' });
  expect(await fetch('192.0.2.8:80')).toMatchObject({
    stdout: '',
    stderr: expect.stringContaining('--allow-net=192.0.2.7:80'),
  });
});

test.each([
  [['--allow-net=https://a.test'], /is a URL/],
  [['--allow-net=a.test:99999'], /from 1 to 65535/],
  [['--deny-read='], /The list is empty/],
  [['--allow-env=A-B'], /must be a variable name/],
  [['--memory', '1KB'], /at least 4MB/],
])('sandbox %j is refused', async (flags, cause) => {
  expectRefusal(await site.cli('sandbox', ...flags, '--', 'true'), cause);
});

sandboxed('what cannot be granted or denied is refused, with the remedy', async () => {
  for (const [flags, cause] of [
    ['--allow-read=/proc/1', /has its own \/proc/],
    ['--allow-write=/sys/fs', /controls the kernel/],
    ['--allow-write=data/new', /data\/new does not exist. Create it first/],
    ['--allow-write=data --deny-write=data/new', /Cannot deny writing data\/new/],
    ['--allow-read=controller/profile.json', /is Outrider's own/],
  ])
    expectRefusal(await site.cli('sandbox', ...flags.split(' '), '--', 'true'), cause);
});
