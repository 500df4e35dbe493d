import { rmSync } from 'node:fs';
import { connect } from 'node:tls';
import { once } from 'node:events';
import { describe, expect, test } from '@jest/globals';
import { startGateway, startProxy } from '../support/gateways.js';
import { needs } from '../support/needs.js';
import { Relay } from '../support/relay.js';
import { until } from '../support/until.js';
import { expectRefusal, freshSite } from '../support/use-site.js';

const site = freshSite();
const count = (text, part) => text.split(part).length - 1;

describe.each(['websocket', 'polling'])('over %s', (transport) => {
  test('when the network goes silent with its sockets open, both ends notice, and everything is resent in order', async () => {
    await site.startController(['--tls', '--heartbeat', '300ms']);
    const relay = await Relay.before(site);
    const agent = await site.startAgent('A1', ['--transport', transport], { url: relay.url });
    const run = (number) => `${site.gate(`go${number}`)}; echo ${number}`;
    const jobs = await site.submit(
      [1, 2, 3].map((number) => ({ run: `${run(number)}; touch done${number}`, cwd: site.folder })),
    );
    await Promise.all(jobs.map((job) => site.reaches(job, 'EXEC')));
    expect(await site.agentIs('A1', true)).toMatchObject({ transport });

    relay.set('drop');
    await site.agentIs('A1', false);
    await agent.until(() => agent.stderr.includes('nothing was heard for 4 heartbeats'));
    for (const number of [3, 1, 2]) {
      site.open(`go${number}`);
      await until(() => site.stdlists('A1').some((text) => text.includes(`\n${number}\n===`)));
    }
    relay.set('pass');
    relay.cut();

    expect((await Promise.all(jobs.map(site.ended))).map(({ output }) => output)).toEqual(['1\n', '2\n', '3\n']);
    expect((await site.events()).filter(({ type }) => type === 'job.ended').map(({ name }) => name)).toEqual([
      'J3',
      'J1',
      'J2',
    ]);
  });
});

test('a handshake that stalls trips a deadline, and the next address is tried', async () => {
  await site.startController();
  const relay = await Relay.before(site);
  await (await site.startAgent('A1', ['--transport', 'websocket'])).stop();
  relay.set('stall');
  const agent = await site.startAgent('A1', ['--controller', `${relay.url},${site.profile.url}`]);
  expect([relay.connections, agent.stderr]).toEqual([1, expect.stringContaining(`"controller":"${site.profile.url}"`)]);
  expect((await site.run({ run: 'echo logged' })).output).toBe('logged\n');
});

test.each(['refuse', 'mute'])(
  'where a gateway will %s WebSocket, the agent polls by itself, with live logs, kills and large scripts',
  async (upgrades) => {
    await site.startController();
    const { url } = await startGateway(site, { upgrades });
    await site.startAgent('A1', [], { url });
    expect(await site.agentIs('A1', true)).toMatchObject({ transport: 'polling' });
    const [job] = await site.submit([{ run: `${'# padding\n'.repeat(300_000)}echo live; sleep 60` }]);
    await site.prints(job, /live/);
    await site.api('POST', `/jobs/${job.id}/kill`);
    expect((await site.ended(job)).reason).toBe('killed');
    await site.cli('revoke', 'A1');
    await site.agents.A1.until(() => site.agents.A1.stderr.includes('was revoked'));
  },
);

describe('HTTPS_PROXY', () => {
  const password = 'p@ss:word/42';
  const setting = (proxy, given = password) => `http://batch:${encodeURIComponent(given)}@127.0.0.1:${proxy.port}`;

  test.each(['websocket', 'polling'])('carries enrolment, the link over %s, and logs', async (transport) => {
    await site.startController(['--tls']);
    const proxy = await startProxy(site, `batch:${password}`);
    // This relay swallows whatever does not go through the proxy.
    const direct = await Relay.before(site);
    direct.set('drop');
    await site.startAgent('A1', ['--transport', transport, '--log-level', 'debug'], {
      url: direct.url,
      env: { HTTPS_PROXY: setting(proxy) },
    });
    expect((await site.run({ run: 'echo "proxy: [$HTTPS_PROXY]"' })).output).toBe('proxy: []\n');
    expect([direct.connections, new Set(proxy.tunnels)]).toEqual([0, new Set([new URL(direct.url).host])]);
    expect(site.agents.A1.stderr).not.toMatch(/p(@|%40)ss/);
  });

  test('is bypassed by link and logs alike under NO_PROXY', async () => {
    await site.startController(['--tls']);
    const proxy = await startProxy(site, `batch:${password}`);
    await site.startAgent('A1', [], { env: { HTTPS_PROXY: setting(proxy), NO_PROXY: 'other.test, 127.0.0.1' } });
    expect((await site.run({ run: 'echo logged' })).output).toBe('logged\n');
    expect(proxy).toMatchObject({ tunnels: [], refusals: 0 });
  });

  test('with a wrong password or a bad form is explained, without the password', async () => {
    await site.startController(['--tls']);
    const proxy = await startProxy(site, `batch:${password}`);
    const args = ['agent', '--data', 'A1', '--controller', site.profile.url, '--token', await site.token('agent')];
    const results = [setting(proxy, 'wrong-hunter2'), 'socks5://batch:hunter2@127.0.0.1:1'].map(
      (HTTPS_PROXY) => () => site.start(args, { env: { HTTPS_PROXY } }).ended,
    );
    const [wrong, malformed] = [await results[0](), await results[1]()];
    expectRefusal(wrong, `through the proxy 127.0.0.1:${proxy.port}): HTTP 407`, /user and password/);
    expectRefusal(malformed, /is not an http:\/\/ or https:\/\/ URL/);
    expect(wrong.stderr + malformed.stderr).not.toMatch('hunter2');
  });
});

needs('IPv6')('the link, logs and clients work over IPv6', async () => {
  await site.startController(['--tls', '--listen', '[::1]:0']);
  await site.startAgent('A1');
  expect([site.profile.url, (await site.cli('exec', '--', 'echo', 'six')).stdout]).toEqual([
    expect.stringMatching('https://\\[::1\\]:'),
    'six\n',
  ]);
});

test('a job goes on while the certificate rotates, and the agent relinks under the new one', async () => {
  await site.startController(['--tls']);
  const relay = await Relay.before(site);
  await site.startAgent('A1', [], { url: relay.url });
  const serial = async () => {
    const socket = connect({ host: '127.0.0.1', port: new URL(site.profile.url).port, ca: site.profile.ca });
    await once(socket, 'secureConnect');
    const { serialNumber } = socket.getPeerCertificate();
    socket.destroy();
    return serialNumber;
  };
  const [job] = await site.submit([{ run: `echo before; ${site.gate('go')}; echo after` }]);
  await site.prints(job, /before/);
  const old = await serial();
  site.controller.process.kill('SIGHUP');
  await until(async () => (await serial()) !== old);
  relay.cut();
  site.open('go');
  expect(await site.ended(job)).toMatchObject({ status: 'SUCC', output: 'before\nafter\n' });
});

test('when the whole authority is replaced mid-job, the agent says why, and enrolling again delivers the result', async () => {
  await site.startController(['--tls']);
  const agent = await site.startAgent('A1');
  const [job] = await site.submit([{ run: `${site.gate('go')}; echo kept` }]);
  await site.reaches(job, 'EXEC');
  await site.controller.stop();
  rmSync(site.path('controller/tls'), { recursive: true });
  await site.startController();
  await agent.until(() => agent.stderr.includes('certificate is not trusted'));
  site.open('go');
  await agent.stop();
  await site.startAgent('A1', ['--token', await site.token('agent')]);
  expect(await site.ended(job)).toMatchObject({ status: 'SUCC', output: 'kept\n' });
});

test('a credential that is revoked during an outage gives a clear reason once, and enrolling again keeps pending results', async () => {
  await site.startController();
  const relay = await Relay.before(site);
  const agent = await site.startAgent('A1', [], { url: relay.url });
  const [job] = await site.submit([{ run: `${site.gate('go')}; echo kept` }]);
  await site.reaches(job, 'EXEC');
  relay.set('drop');
  site.open('go');
  await until(() => site.stdlists('A1').some((text) => text.includes('Exit Status')));
  await site.cli('revoke', 'A1');
  relay.set('pass');
  relay.cut();
  await agent.until(() => count(agent.stderr, 'Start the agent with a new join token') === 1);
  await agent.stop();
  await site.startAgent('A1', ['--token', await site.token('agent')]);
  expect(await site.ended(job)).toMatchObject({ status: 'SUCC', output: 'kept\n' });
});
