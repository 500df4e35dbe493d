import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { knownKeys } from '../../jobtypes/ssh/known-hosts.ts';
import { choke, LoginServers, PASSWORD, SSH_NEEDS } from '../support/login-servers.js';
import { needs } from '../support/needs.js';
import { until } from '../support/until.js';
import { controllerAndAgent, sharedSite } from '../support/use-site.js';
import { freePort } from '../support/listen.js';

const withSshd = needs(...SSH_NEEDS);
let servers, login;
const site = sharedSite(async (site) => {
  if (withSshd !== test) return;
  await controllerAndAgent(site);
  servers = new LoginServers(site);
  login = await servers.sshd();
});

const job = (command, settings, keys) => ({ type: 'remotecommand', with: { ...login, command, ...settings }, ...keys });
const run = (...args) => site.run(job(...args));
const byPassword = (passwordSecret) => ({ keySecret: undefined, passwordSecret });
const listedIn = (name, text) => ({ hostKey: undefined, knownHosts: site.write(name, text) });
const entry = (key) => `[127.0.0.1]:${login.port} ${site.read(`${key}.pub`)}`;

async function expectNotRun(settings, cause) {
  const { status, returnCode, output } = await run('touch ran', settings);
  expect(output).toMatch(cause);
  expect(output).toContain('The command was not run');
  expect([status, returnCode, existsSync(site.path('home/ran'))]).toEqual(['ABEND', 255, false]);
}

withSshd('gives the command its input, and takes its output and exit code', async () => {
  const { returnCode, output } = await run('id -un; cat; echo oops >&2; exit 7', {}, { stdin: 'fed\n' });
  expect([returnCode, output.split('\n').sort()]).toEqual([7, ['', 'fed', 'finbatch', 'oops']]);
});

withSshd('takes a remote 255 or signal for a known outcome', async () => {
  expect(await Promise.all([run('printf half; exit 255'), run('kill -KILL $$')])).toMatchObject([
    { status: 'ABEND', returnCode: 255, output: 'half\nThe remote command ended with 255\n' },
    { status: 'ABEND', returnCode: 137, output: 'The remote command ended with SIGKILL\n' },
  ]);
});

withSshd('writes all of the output to files, and fails if it cannot', async () => {
  const files = { stdoutFile: site.path('out'), stderrFile: site.path('err') };
  expect(await run('seq 500000; seq 400000 >&2', files)).toMatchObject({ status: 'SUCC', output: '' });
  expect([site.read('out').split('\n').length, site.read('err').split('\n').length]).toEqual([500_001, 400_001]);
  expect(await run('echo pay', { stdoutFile: '/dev/full' })).toMatchObject({
    status: 'ABEND',
    output: expect.stringMatching(/ended with 0, but \/dev\/full is incomplete/),
  });
  await expectNotRun({ stdoutFile: site.path('none/out') }, /Cannot write the output file/);
});

withSshd('logs in with a password or a locked key, and keeps the password out of the log', async () => {
  site.write('home/leak', PASSWORD);
  const locked = { keySecret: 'locked', passphraseSecret: 'passphrase' };
  expect(await Promise.all([run('cat leak', byPassword('password')), run('true', locked)])).toMatchObject([
    { status: 'SUCC', output: '***' },
    { status: 'SUCC' },
  ]);
  expect(site.stdlists('A1').join()).not.toContain(PASSWORD);
});

withSshd('runs nothing without a login', async () => {
  await Promise.all([
    expectNotRun(byPassword('wrong'), /login to finbatch@127.0.0.1:\d+ was refused/),
    expectNotRun({ keySecret: 'locked' }, /no usable key: Encrypted key.*passphraseSecret/),
    expectNotRun({ port: await freePort() }, /Cannot connect.*ECONNREFUSED/),
  ]);
});

withSshd("trusts any of the server's keys, however it is given", async () => {
  const hashed = listedIn('hashed', entry('second'));
  execFileSync('ssh-keygen', ['-Hf', hashed.knownHosts], { stdio: 'ignore' });
  expect(site.read('hashed')).toMatch(/^\|1\|/);
  mkdirSync(site.path('own/.ssh'), { recursive: true });
  site.write('own/.ssh/known_hosts', entry('host'));
  const jobs = await Promise.all([
    run('true', { hostKey: servers.fingerprint('second') }),
    run('true', { hostKey: site.read('second.pub') }),
    run('true', hashed),
    run('true', { hostKey: undefined }, { env: { HOME: site.path('own') } }),
  ]);
  expect(jobs).toMatchObject(Array(4).fill({ status: 'SUCC', output: '' }));
});

withSshd('refuses a wrong, unknown or revoked host key, and gives its fingerprint', async () => {
  const shown = (word) => new RegExp(`^${word} host key.*${servers.fingerprint('host').replaceAll('+', '\\+')}`);
  await Promise.all([
    expectNotRun({ hostKey: servers.fingerprint('stranger') }, shown('Wrong')),
    expectNotRun(listedIn('changed', entry('stranger')), shown('Wrong')),
    expectNotRun(listedIn('other-port', `127.0.0.1 ${site.read('host.pub')}`), shown('Unknown')),
    expectNotRun(listedIn('revoked', `${entry('host')}@revoked * ${site.read('host.pub')}`), shown('Revoked')),
  ]);
});

withSshd('is LOST when the connection breaks, and recovery does not run it again', async () => {
  const relay = await choke(site, login.port);
  const command = `echo run >>runs; echo begun; ${site.gate('go')}`;
  const jobs = await site.submit([job(command, { port: relay.port }, { recovery: 'rerun' })]);
  await site.prints(jobs[0], /begun/);
  relay.cut();
  expect(await site.settled(jobs)).toMatchObject([
    { status: 'LOST', message: expect.stringMatching(/outcome is unknown/) },
  ]);
  expect([site.read('home/runs'), relay.connections]).toEqual(['run\n', 1]);
  site.open('go');
});

withSshd('is LOST when the server falls silent', async () => {
  const relay = await choke(site, login.port, 20_000);
  expect(await run('seq 100000', { port: relay.port, idleTimeout: '3s' })).toMatchObject({ status: 'LOST' });
});

withSshd('passes a kill on, and is LOST if the command does not end', async () => {
  const jobs = await site.submit([
    job(`trap 'touch stopped; exit 9' TERM; echo begun; ${site.gate('never')}`),
    job(`trap '' TERM; echo begun; ${site.gate('never')}`, {}, { killGrace: '200ms' }),
  ]);
  for (const one of jobs) await site.prints(one, /begun/);
  for (const { id } of jobs) await site.api('POST', `/jobs/${id}/kill`);
  expect(await site.settled(jobs)).toMatchObject([
    { status: 'ABEND', reason: 'killed', returnCode: 9 },
    { status: 'LOST' },
  ]);
  await until(() => existsSync(site.path('home/stopped')));
});

needs(...SSH_NEEDS, 'bwrap')('reaches the server from a sandbox only with a grant', async () => {
  const settings = listedIn('known', entry('host'));
  const granted = (port) => run('echo there', settings, { permissions: { net: [`127.0.0.1:${port}`] } });
  expect(await Promise.all([granted(login.port), granted(await freePort())])).toMatchObject([
    { status: 'SUCC', output: 'there\n' },
    { status: 'ABEND', output: expect.stringContaining('The command was not run') },
  ]);
});

test.each([
  ['db1,db2', 'DB2', 22, true],
  ['*.corp', 'a.corp', 22, true],
  ['*.corp,!a.corp', 'a.corp', 22, false],
  ['[db?]:2222', 'db1', 2222, true],
  ['[db1]:2222', 'db1', 22, false],
  ['#db1,db2', 'db2', 22, false],
  ['@cert-authority db1', 'db1', 22, false],
])('the known_hosts entry %s, for %s at port %d, counts: %s', (hosts, host, port, counts) => {
  expect(knownKeys(`${hosts} ssh-ed25519 AAAA\r\n`, host, port).trusted).toHaveLength(Number(counts));
});
