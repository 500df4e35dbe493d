import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { needs } from '../support/needs.js';
import { RawAgent } from '../support/raw-agent.js';
import { until } from '../support/until.js';
import { expectRefusal, freshSite } from '../support/use-site.js';

const site = freshSite();
const joining = (folder, name, token, url = site.profile.url) =>
  site.start(['agent', '--data', folder, '--name', name, '--controller', url, '--token', token]);

test('a join token works once, expires, and is stored only as a hash', async () => {
  site.stayEmbedded();
  await site.startController();
  const token = (await site.cli('token', 'create', '--role', 'agent')).stdout;
  expect(token).toMatch(/^otr_join_\w+\n$/);
  const first = new RawAgent(site, 'ONE');
  expect((await first.enrol(token.trim())).status).toBe(200);
  expect((await first.enrol(token.trim())).status).toBe(200);
  expectRefusal(await joining('two', 'TWO', token).ended, /has already been used/);
  expectRefusal(
    await joining('two', 'TWO', await site.token('agent', { expires: '1ms' })).ended,
    /join token expired at/,
  );

  await site.controller.stop();
  const store = readFileSync(site.path('controller/controller.db'), 'latin1');
  expect(store).toContain('ONE');
  for (const secret of [token.trim(), first.credential, site.profile.token])
    expect(store).not.toContain(secret.slice(-40));
});

test('an agent restarts with its spent token, or from its folder alone, and remembers its options', async () => {
  await site.startController(['--tls']);
  const args = [
    'agent',
    '--data',
    'A',
    '--name',
    'A',
    '--controller',
    site.profile.url,
    '--token',
    await site.token('agent'),
    '--slots',
    '3',
    '--pool',
    'P',
  ];
  for (const command of [args, args, args.slice(0, 3)]) {
    const agent = site.start(command);
    expect(await site.agentIs('A', true)).toMatchObject({ slots: 3, pools: ['P'] });
    expect((await agent.stop()).code).toBe(0);
    await site.agentIs('A', false);
  }
});

test("a name that is in use needs a token made for it, which ends the old agent's link", async () => {
  await site.startController();
  const old = await site.startAgent('LNX1');
  expectRefusal(await joining('new', 'lnx1', await site.token('agent')).ended, /already enrolled/, /--name LNX1/);
  const named = await site.token('agent', { name: 'LNX1' });
  expectRefusal(await joining('new', 'OTHER', named).ended, /is for agent LNX1/);
  const replacement = joining('new', 'LNX1', named);
  await replacement.until(() => replacement.stderr.includes('Linked'));
  expect((await site.run({ run: 'echo "$UNISON_STDLIST"' })).output).toMatch(site.path('new'));
  await old.until(() => old.stderr.includes('was revoked'));
});

test('a revoked agent is cut off at once; its job runs on, and reports after it enrols again', async () => {
  await site.startController();
  const agent = await site.startAgent('A1');
  const [job] = await site.submit([{ run: `${site.gate('go')}; echo kept; touch ${site.path('done')}` }]);
  await site.reaches(job, 'EXEC');
  expect((await site.cli('revoke', 'a1', '--json')).json).toMatchObject({ revoked: true, online: false });
  await agent.until(() => agent.stderr.includes('The credential of agent A1 was revoked'));
  site.open('go');
  await agent.stop();
  await site.startAgent('A1', ['--token', await site.token('agent')]);
  expect(await site.ended(job)).toMatchObject({ status: 'SUCC', output: 'kept\n' });
});

test("a pool cannot take an agent's name, nor an agent a pool's", async () => {
  await site.startController();
  await site.startAgent('A1', ['--pool', 'LINUX']);
  const other = await site.startAgent('B1', ['--pool', 'a1'], { online: false });
  await other.until(() => other.stderr.includes('a1 is the name of an agent'));
  expectRefusal(await joining('C', 'linux', await site.token('agent')).ended, /is the name of a pool/);
});

test("a copy of a linked agent's folder is turned away", async () => {
  await site.startController();
  await site.startAgent('A1');
  cpSync(site.path('A1'), site.path('copy'), { recursive: true, filter: (path) => !path.includes('.lock') });
  const copy = site.start(['agent', '--data', 'copy']);
  await copy.until(() => copy.stderr.includes('Agent A1 is already linked'));
  expect((await site.run({ run: 'echo "$UNISON_STDLIST"' })).output).toMatch(site.path('A1'));
});

test("an agent tells nothing to a controller that the token's fingerprint does not match", async () => {
  await site.startController(['--tls']);
  const token = await site.token('agent');
  expectRefusal(await joining('A', 'A', token.replace(/.{8}$/, '00000000')).ended, /does not match the fingerprint/);
  expectRefusal(await joining('A', 'A', token.split('.')[0]).ended, /certificate is not trusted/);
  expectRefusal(
    await joining('A', 'A', token, site.profile.url.replace('https', 'http')).ended,
    /speaks TLS/,
    /https:/,
  );
  expect((await site.api('GET', '/tokens')).filter(({ used }) => used)).toEqual([]);
});

test("an enrolled agent, and a client, refuse another controller's certificate", async () => {
  await site.startController(['--tls']);
  await (await site.startAgent('A1')).stop();
  const other = site.start(['controller', '--data', 'other', '--listen', '127.0.0.1:0', '--tls']);
  const { url } = await until(() => JSON.parse(site.read('other/profile.json')));
  const agent = await site.startAgent('A1', ['--controller', url], { online: false });
  await agent.until(() => agent.stderr.includes('certificate is not trusted'));
  expectRefusal(
    await site.cli('jobs', '--profile', site.write('mixed.json', JSON.stringify({ ...site.profile, url }))),
    /certificate is not trusted/,
  );
  expect(other.code).toBeUndefined();
});

test.each([
  [[], 'https'],
  [['--insecure-http'], 'http'],
])('off loopback, with %j, the controller speaks %s', async (flags, scheme) => {
  await site.startController(['--listen', '0.0.0.0:0', ...flags]);
  expect(site.profile.url).toMatch(`${scheme}://127.0.0.1:`);
});

needs('openssl')("the operator's own certificate is served, and its host name is checked", async () => {
  const openssl = (command) => execFileSync('openssl', command.split(' '), { cwd: site.folder, stdio: 'pipe' });
  const key = '-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2';
  openssl(`req -x509 ${key} -keyout ca.key -out ca.pem -subj /CN=Company`);
  openssl(
    `req -x509 ${key} -keyout key.pem -out cert.pem -subj /CN=ctl -CA ca.pem -CAkey ca.key -addext subjectAltName=IP:127.0.0.1`,
  );
  expectRefusal(
    await site.cli('controller', '--tls-cert', 'cert.pem', '--tls-key', 'ca.key'),
    /Cannot use the certificate cert.pem/,
  );

  await site.startController(['--tls-cert', 'cert.pem', '--tls-key', 'key.pem', '--tls-ca', 'ca.pem']);
  await site.startAgent('A1');
  expect((await site.cli('exec', '--', 'echo', 'hi')).stdout).toBe('hi\n');
  const byOtherName = site.profile.url.replace('127.0.0.1', 'localhost');
  expectRefusal(await joining('B', 'B', await site.token('agent'), byOtherName).ended, /certificate is not trusted/);
});
