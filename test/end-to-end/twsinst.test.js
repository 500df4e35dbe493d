import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { beforeEach, expect, test } from '@jest/globals';
import { Instance } from '../../cli/twsinst/instance.ts';
import { launchdJob, systemdUnit } from '../../cli/twsinst/service-files.ts';
import { Command, ROOT } from '../support/command.js';
import { installingHost } from '../support/installing.js';
import { needs } from '../support/needs.js';
import { until } from '../support/until.js';
import { freshSite } from '../support/use-site.js';

const asRoot = needs('mount namespaces', 'curl');
const site = freshSite();
const USER = ['-uname', 'finbatch'];
const twsinst = (...flags) => new Command([`${ROOT}scripts/twsinst`, ...flags]).ended;
const failed = (code, text) => ({ code, stderr: expect.stringMatching(text) });
let host;

beforeEach(() => {
  host = process.getuid() === 0 ? installingHost(site) : undefined;
});

async function takenPort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  return { port: String(port), server };
}

/** The controller's own archive, unpacked and then changed. Returns its installer. */
async function image(name, change) {
  const { bytes } = await site.request('GET', '/image/outrider-agent.tar.gz');
  mkdirSync(site.path(name));
  execFileSync('tar', ['-xzf', '-', '--strip-components=1', '-C', site.path(name)], { input: bytes });
  change((file) => site.path(name, file));
  return site.path(name, 'twsinst');
}

asRoot(
  'an agent is installed, updated under a running job, rolled back from a broken update, and uninstalled',
  async () => {
    await site.startController(['--tls']);
    const { port, server } = await takenPort();
    server.close();
    const folder = site.path('opt/the agent');
    const installed = await host.twsinst(
      '-new',
      ...USER,
      '-inst_dir',
      folder,
      '-jmport',
      port,
      '-agent',
      'fta',
      '-addjruntime',
      'false',
      ...(await host.joining('LNX1')),
    );
    expect(installed).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^-addjruntime has no effect here[^]*Agent LNX1 is online/),
    });
    const agent = async () => (await site.api('GET', '/agents'))[0];
    expect(await agent()).toMatchObject({ name: 'LNX1', online: true, faultTolerant: true });
    expect(await (await fetch(`http://127.0.0.1:${port}/metrics`)).text()).toContain('\noutrider_agent_linked 1\n');
    expect((await site.run({ run: 'id -Gn; echo "$UNISONHOME"' })).output).toBe(
      `finbatch ledger payroll\n${folder}/TWS\n`,
    );

    const [job] = await site.submit([{ run: `echo once; ${site.gate('go')}; exit 7` }]);
    await site.prints(job, /once/);
    const newer = await image('newer', (at) =>
      site.write(
        'newer/package.json',
        site.readAt(at('package.json')).replace(/"version": "[^"]+"/, '"version": "9.9.9"'),
      ),
    );
    const { version } = await agent();
    expect(await host.run(newer, '-update', ...USER)).toMatchObject({ code: 0, stderr: '' });
    expect((await agent()).version).toBe('9.9.9');
    const broken = await image('broken', (at) =>
      writeFileSync(
        at('dist/cli/outrider.js'),
        readFileSync(at('dist/cli/outrider.js'), 'utf8').replace(
          '\n',
          "\nif (process.argv.includes('agent')) throw new Error('broken');\n",
        ),
      ),
    );
    expect(await host.run(broken, '-update', ...USER)).toMatchObject({
      ...failed(1, /was rolled back/),
      stdout: expect.stringContaining('Error: broken'),
    });
    expect(await agent()).toMatchObject({ version: '9.9.9', online: true });
    expect((await host.run(`${folder}/TWS/twsinst`, '-restore', ...USER)).code).toBe(0);
    expect((await agent()).version).toBe(version);

    expect((await host.run(`${folder}/TWS/ShutDownLwa`)).code).toBe(0);
    await site.agentIs('LNX1', false);
    expect(await host.twsinst('-uninst', ...USER, '-wait', '0')).toMatchObject(failed(8, /Jobs are still running/));
    for (const script of ['ENDTWS', 'STRNETMAN', 'StartUpLwa'])
      expect((await host.run(`${folder}/TWS/${script}`)).code).toBe(0);
    site.open('go');
    expect(await site.ended(job)).toMatchObject({ status: 'ABEND', returnCode: 7, output: 'once\n', attempt: 1 });

    site.write('opt/the agent/TWS/jobmanrc', "the user's own");
    expect((await host.run(`${folder}/TWS/twsinst`, '-uninst', ...USER)).code).toBe(0);
    const left = ['TWS', 'TWSDATA/agent'].map((name) => readdirSync(`${folder}/${name}`));
    expect([...left, readdirSync(site.path('registry'))]).toEqual([['jobmanrc'], ['stdlist'], []]);
    expect(site.stdlists('opt/the agent/TWSDATA/agent').join('')).toContain('once\n');
    expect(site.readAt(`${folder}/TWSDATA/installation/logs/twsinst_LINUX_finbatch^${version}.log`)).toMatch(
      /is online[^]*Done/,
    );
  },
);

asRoot('each failure has its return code, and an interrupted install is finished by running it again', async () => {
  await site.startController();
  const install = async (...flags) => host.twsinst('-new', ...(await host.joining('LNX1')), ...flags);
  const { port, server } = await takenPort();
  site.onClose(() => server.close());
  expect(await install('-uname', 'no-such-user')).toMatchObject(failed(2, /no user no-such-user/));
  expect(await install('-uname', 'nobody')).toMatchObject(failed(2, /home of nobody.*does not exist/));
  expect(await install('-uname', 'root')).toMatchObject(failed(2, /never runs jobs as root/));
  expect(await install(...USER, '-inst_dir', site.folder)).toMatchObject(failed(4, /is not empty/));
  expect(await install(...USER, '-jmport', port)).toMatchObject(failed(5, /is in use/));
  const withoutBubblewrap = ['env', 'PATH=/nowhere', process.execPath, `${ROOT}dist/cli/twsinst.js`, '-new', ...USER];
  expect(await host.run(...withoutBubblewrap, '-stoponcheckprereq')).toMatchObject(failed(5, /bubblewrap/));
  expect(await install(...USER, '-dryrun')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Would enrol LNX1'),
  });
  expect(await host.twsinst('-update', ...USER)).toMatchObject(failed(6, /has no agent of finbatch/));
  expect(readdirSync(site.path('home'))).toEqual([]);

  expect(await install(...USER, '-token', `otr_join_${'0'.repeat(48)}`)).toMatchObject(
    failed(1, /did not start.*join token is not valid/),
  );
  const flags = ['-new', ...USER, ...(await host.joining('LNX1'))];
  const interrupted = host.start(`${ROOT}scripts/twsinst`, ...flags);
  await until(() => interrupted.stdout.includes('Enrol'));
  await interrupted.stop('SIGKILL');
  expect((await host.twsinst(...flags)).code).toBe(0);
  expect(await install(...USER)).toMatchObject(failed(4, /already holds an agent/));

  const ini = 'home/TWS/ITA/cpa/config/JobManager.ini';
  const before = site.read(ini);
  site.write(ini, `${before}[Launchers]\nMaxAge = soon\n`);
  expect(await host.twsinst('-update', ...USER)).toMatchObject(
    failed(7, /JobManager.ini:5:1: \[Launchers\] MaxAge must be/),
  );
  site.write(ini, before);
  site.write(`registry/${readdirSync(site.path('registry'))[0]}`, '{');
  expect(await host.twsinst('-uninst', ...USER)).toMatchObject(failed(6, /is damaged/));
  expect((await host.twsinst('-uninst', ...USER, '-recovInstReg', 'true')).code).toBe(0);
  expect(existsSync(site.path('home/TWS'))).toBe(false);
});

asRoot(
  'the line from "token create --install" installs an agent, beside another, and only from the right archive',
  async () => {
    await site.startController(['--tls']);
    const { stdout: line } = await site.cli(
      'token',
      'create',
      '--role',
      'agent',
      '--install',
      '--uname',
      'finbatch',
      '--name',
      'PIPED',
    );
    const unmanaged = line.replace('-new', '-new -service none');
    expect(await host.run('sh', '-c', unmanaged.replace(/\^[0-9a-f]{8}/, '^00000000'))).toMatchObject(
      failed(1, /not the archive/),
    );
    expect(await host.run('sh', '-c', unmanaged)).toMatchObject({ code: 0 });
    expect(
      (await host.twsinst('-new', ...USER, '-inst_dir', site.path('second'), ...(await host.joining('SECOND')))).code,
    ).toBe(0);
    const jobs = [
      { run: 'true', workstation: 'SECOND' },
      { type: 'ibmi', with: { command: 'DSPLIBL' }, workstation: 'PIPED' },
    ];
    expect(await site.settled(await site.submit(jobs))).toMatchObject([{ status: 'SUCC' }, { status: 'SUCC' }]);
    expect(await host.twsinst('-update', ...USER)).toMatchObject(failed(1, /Choose one with -inst_dir/));
    expect((await site.request('GET', '/image/outrider-agent.tar.gz')).bytes.length).toBeLessThan(5e6);
  },
);

test('usage, version and bad flags', async () => {
  expect(await twsinst('-u')).toMatchObject({ code: 0, stdout: expect.stringContaining('-uname USER') });
  expect(await twsinst('-v')).toMatchObject({ code: 0, stdout: expect.stringMatching(/^Outrider \d/) });
  expect(await twsinst('-new', '-unme', 'x')).toMatchObject(failed(1, /no flag "-unme". Did you mean "uname"/));
  expect(await twsinst('-new', '-jmport', '70000')).toMatchObject(failed(1, /not a valid value for -jmport/));
  expect(await twsinst('-new', '-update')).toMatchObject(failed(1, /exactly one/));
  const idle =
    '-addjruntime true -hostname h -jmportssl false -lang de -reset_perm -zhostname z -zport 1 -company C -gateway none -gweifport 1 -gwid G -create_link -nobackup -sslkeysfolder f -sslpassword p -password p -domain d';
  const { stdout, code } = await twsinst('-new', '-acceptlicense', 'yes', '-uname', 'no-such-user', ...idle.split(' '));
  expect([code, stdout.match(/^-\w+(?= has no effect here: )/gm)]).toEqual([2, idle.match(/-\w+/g)]);
});

needs('systemd-analyze')('the unit passes systemd-analyze, and both service files spare jobs', () => {
  const instance = new Instance(site.path('100% "odd" $dir'));
  const unit = site.write('outrider.service', systemdUnit(instance, 'daemon'), { mode: 0o644 });
  const { status, stderr } = spawnSync('systemd-analyze', ['verify', unit], { encoding: 'utf8' });
  expect([status, stderr]).toEqual([0, '']);
  expect(site.readAt(unit)).toContain('\nKillMode=process\n');
  expect(launchdJob(new Instance('/a&b'), 'u', 'l')).toMatch(/\/a&#38;b\/TWS[^]*AbandonProcessGroup<\/key><true/);
  rmSync(unit);
});
