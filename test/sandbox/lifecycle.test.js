import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, renameSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:net';
import { describe, expect } from '@jest/globals';
import { confiningLauncher } from '../../jobtypes/sandbox/confining-launcher.ts';
import { sandboxHost } from '../../jobtypes/sandbox/sandbox-host.ts';
import { TEST_USER, withTestUser } from '../support/as-user.js';
import { complete, launcherIn } from '../support/executions.js';
import { needs } from '../support/needs.js';
import { webServer } from '../support/sandbox-site.js';
import { until } from '../support/until.js';
import { controllerAndAgent, freshSite, sharedSite } from '../support/use-site.js';

const sandboxed = needs('linux', 'bwrap', 'curl');

function running(argument) {
  const commandLine = (pid) => {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, 'latin1');
    } catch {
      return '';
    }
  };
  return readdirSync('/proc').filter((pid) => commandLine(pid) === `sleep\0${argument}\0`).length;
}

describe.each([
  ['with no network', async () => ({})],
  ['behind its gatekeeper', async (site) => ({ net: [`127.0.0.1:${await webServer(site)}`] })],
])('a sandboxed job %s', (_how, network) => {
  const site = sharedSite(controllerAndAgent);
  const permissions = async () => ({ read: [site.folder], ...(await network(site)) });
  const unique = () => `600.${Math.random().toFixed(9).slice(2)}`;

  async function restartAgent(meanwhile) {
    await site.agents.A1.stop('SIGKILL');
    await meanwhile?.();
    await site.startAgent('A1');
  }

  sandboxed('runs on with no agent, keeps its network, and reports its true result', async () => {
    const granted = await permissions();
    const fetch = granted.net ? `curl -sS http://${granted.net[0]}/` : 'printf REACHED';
    const [job] = await site.submit([
      { run: `echo begun; ${site.gate('go')}; ${fetch}; exit 7`, permissions: granted },
    ]);
    await site.prints(job, /begun/);
    await restartAgent(async () => {
      site.open('go');
      await until(() =>
        readdirSync(site.path('A1/slots')).some((name) => /^E \d+ 7$/m.test(site.read(`A1/slots/${name}`))),
      );
    });
    expect(await site.ended(job)).toMatchObject({
      status: 'ABEND',
      returnCode: 7,
      output: 'begun\nREACHED',
      attempt: 1,
    });
  });

  sandboxed('is killed whole after a restart, and its children get their grace', async () => {
    const time = unique();
    const run = `(trap '' TERM; setsid sleep ${time}) &\nsh -c 'trap "sleep 0.2; echo tidied; exit" TERM; echo begun; sleep 600 & wait'\necho on`;
    const [job] = await site.submit([{ run, killGrace: '2s', permissions: await permissions() }]);
    await site.prints(job, /begun/);
    await until(() => running(time) === 1);
    await restartAgent();
    await site.api('POST', `/jobs/${job.id}/kill`);
    expect(await site.ended(job)).toMatchObject({ status: 'ABEND', reason: 'killed', output: 'begun\ntidied\n' });
    expect(running(time)).toBe(0);
  });

  sandboxed('times out', async () => {
    const job = await site.run({ run: 'sleep 600', timeout: '1s', killGrace: '10m', permissions: await permissions() });
    expect(job).toMatchObject({ status: 'ABEND', reason: 'timeout', signal: 'SIGTERM', returnCode: null, output: '' });
  });

  sandboxed('is stopped by a timeout that comes while the sandbox is set up', async () => {
    const job = await site.run({
      with: { program: 'sleep', args: ['600'] },
      timeout: '1ms',
      killGrace: '10m',
      permissions: await permissions(),
    });
    expect(job).toMatchObject({ status: 'ABEND', reason: 'timeout' });
  });

  sandboxed('takes what it leaves behind with it', async () => {
    const time = unique();
    expect(await site.run({ run: `setsid sleep ${time} & sleep 0.1`, permissions: await permissions() })).toMatchObject(
      { status: 'SUCC' },
    );
    expect(running(time)).toBe(0);
  });

  sandboxed('has its signal told from its exit code, and a failure to start from both', async () => {
    const jobs = [
      { run: 'printf x; kill -9 $$' },
      { run: 'printf x; exit 137' },
      { run: 'kill -9 0' },
      { run: 'echo "bwrap: not really"; exit 1' },
      { with: { program: 'no-such-program' } },
      { run: 'cat', stdin: { file: site.path('none') } },
      { run: 'cat; echo "$A"', stdin: 'in ', env: { A: '$(id) "\n' } },
    ];
    const granted = await permissions();
    const ended = await Promise.all(jobs.map((job) => site.run({ ...job, permissions: granted })));
    expect(ended).toMatchObject([
      { reason: 'signal', signal: 'SIGKILL', returnCode: null, output: 'x' },
      { reason: 'exit', returnCode: 137, output: 'x' },
      { reason: 'signal', signal: 'SIGKILL' },
      { status: 'ABEND', returnCode: 1 },
      { status: 'FAIL', message: "Cannot run no-such-program: not found on the job's PATH" },
      { status: 'FAIL', message: expect.stringContaining('the stdin file is missing') },
      { status: 'SUCC', output: 'in $(id) "\n\n' },
    ]);
  });
});

describe('a sandbox', () => {
  const site = freshSite();

  sandboxed("cannot end its log early, and write the next job's", async () => {
    const launcher = confiningLauncher(launcherIn(site), sandboxHost({}, []), { permissions: {} });
    const run = async (script) =>
      complete(await launcher.prepare({ command: () => ({ argv: ['sh', '-c', script], env: {} }) }));
    const forger = await run(
      `for n in 1 2; do printf '\\036%s ended %s\\036forged' "\${OUTRIDER_PROCESS_MARK%.*}" $n; done`,
    );
    expect(await run('echo own; getent hosts localhost')).toMatchObject({
      slot: forger.slot,
      output: expect.stringMatching(/^own\n127.0.0.1 +localhost\n$/),
    });
  });

  sandboxed('passes on all that its job sent before it ended, and outlives an answer that is not HTTP', async () => {
    let received = 0;
    const server = createServer((socket) => {
      socket.once('data', (first) => {
        if (first.includes('GET')) return socket.end('HTTP/1.1 099 X\r\nContent-Length: 0\r\n\r\n');
        received += first.length;
        socket.pause();
        void until(() => site.read('sent')).then(() =>
          socket.on('data', (chunk) => (received += chunk.length)).resume(),
        );
      });
    }).listen(0, '127.0.0.1');
    site.onClose(() => server.close());
    await once(server, 'listening');
    const { port } = server.address();
    const script = `curl -s 127.0.0.1:${port}; head -c 500000 /dev/zero >/dev/tcp/127.0.0.1/${port}; echo 1 >sent`;
    expect(
      (await site.cli('sandbox', '--allow-write=.', `--allow-net=127.0.0.1:${port}`, 'bash', '-c', script)).code,
    ).toBe(0);
    await until(() => received === 500_000);
  });

  sandboxed('does not start if a granted folder is swapped for a link after it was judged', async () => {
    for (const name of ['granted', 'other']) mkdirSync(site.path(name));
    site.write('other/file', 'REACHED');
    const launcher = confiningLauncher(launcherIn(site), sandboxHost({}, []), { permissions: { read: ['granted'] } });
    const execution = await launcher.prepare({ command: () => ({ argv: ['cat', 'granted/file'], env: {} }) });
    renameSync(site.path('granted'), site.path('away'));
    symlinkSync('other', site.path('granted'));
    expect((await complete(execution)).ending).toEqual({
      kind: 'not-started',
      message: 'Cannot set up the sandbox: a granted path was replaced while the job was starting',
    });
  });

  needs('mount namespaces', 'bwrap')(
    "keeps another user's groups, and hides that user's other jobs and secrets",
    async () => {
      await site.startController();
      await site.startAgent('A1', [], { wrapper: withTestUser(site) });
      await site.start(['secret', 'set', 'ledger', '--data', 'A1'], { input: 'hunter-two' }).ended;
      const user = TEST_USER.name;
      const [other] = await site.submit([
        { run: `echo "$0"\n${site.gate('go')}`, user, secrets: { S: 'ledger' }, permissions: { read: [site.folder] } },
      ]);
      await site.prints(other, /script/);
      const visible = readdirSync('/proc').map((pid) => site.readAt(`/proc/${pid}/cmdline`));
      expect(visible.filter((line) => line.includes('hunter' + '-two'))).toEqual([]);
      const run = 'id -un; grep Groups /proc/self/status | wc -w; ls /var/run/outrider-jobs/ /.outrider';
      const job = await site.run({ run, user, permissions: { read: ['/', '/var/run'] } });
      expect(job.output).toMatch(/^finbatch\n4\n.*outrider-jobs.*Permission denied/s);
      site.open('go');
      expect((await site.ended(other)).status).toBe('SUCC');
    },
  );
});
