import { afterEach, expect, test } from '@jest/globals';
import { createAuthority, issueServerCertificate } from '../../controller/tls/certificate-authority.ts';
import { isSigned, startHook, startMailbox } from '../support/alert-receivers.js';
import { endReport, RawAgent } from '../support/raw-agent.js';
import { until } from '../support/until.js';
import { expectRefusal, sharedSite } from '../support/use-site.js';

const site = sharedSite(async (site) => {
  await site.startController();
  await site.startAgent('F1', ['--fault-tolerant', '--pool', 'POOL']);
});

const receivers = () => site.api('GET', '/alert-receivers');
const add = (name, settings) => site.api('POST', '/alert-receivers', { name, ...settings });
const addHook = (name, { url }, settings) => add(name, { webhook: { url }, ...settings });
const shows = (name, look) => until(async () => (await receivers()).find((view) => view.name === name && look(view)));
const drained = (name) => shows(name, ({ queued }) => queued === 0);
const tryOut = (name) => site.request('POST', `/api/v1/alert-receivers/${name}/test`);
// The controller decides a pool's jobs, and a fault-tolerant agent those that name it.
const fail = (name, stream = 'TEST') => site.run({ name, run: 'exit 3' }, { name: stream, workstation: 'POOL' });
const facts = { version: '0', host: 'raw', platform: 'test', slots: 1000, pools: [], labels: {}, jobTypes: ['native'] };

async function linkedAgent(name) {
  const agent = await RawAgent.enrolled(site, name);
  await agent.hello({ facts });
  await site.agentIs(name, true);
  return agent;
}

const revoke = (name) => site.api('POST', `/agents/${name}/revoke`);

async function certificates() {
  const authority = await createAuthority();
  return { ca: authority.cert, tls: await issueServerCertificate(authority, ['127.0.0.1']) };
}

afterEach(async () => {
  for (const { name } of await receivers()) await site.api('DELETE', `/alert-receivers/${name}`);
});

test('an alert raised while its receivers are down outlives a SIGKILL, and arrives when they return', async () => {
  const [hook, busy, box] = [await startHook(site), { status: 503 }, await startMailbox(site)];
  const flaky = await startHook(site, { answer: () => [busy.status] });
  const { secret } = await addHook('hook', hook, { kinds: ['failed'] });
  await addHook('flaky', flaky, { kinds: ['failed'] });
  await add('mail', { email: box.email, kinds: ['failed'] });
  hook.down();
  box.isDown = true;
  const job = await fail('PAY');
  expect(await shows('hook', (view) => view.lastError)).toMatchObject({ queued: 1, lastDeliveredAt: null });
  await Promise.all(['flaky', 'mail'].map((name) => shows(name, (view) => view.lastError)));

  await site.controller.stop('SIGKILL');
  await site.startController();
  expect((await receivers()).map(({ queued }) => queued)).toEqual([1, 1, 1]);
  await hook.up();
  [busy.status, box.isDown] = [200, false];
  for (const name of ['hook', 'flaky', 'mail'])
    expect(await drained(name)).toMatchObject({ lastError: null, lastDeliveredAt: expect.any(String) });

  expect(hook.requests).toMatchObject([{ type: 'alert.failed', data: { job: job.id, returnCode: 3, rerun: 'no' } }]);
  expect(isSigned(hook.requests[0], secret)).toBe(true);
  expect(flaky.requests.length).toBeGreaterThan(1);
  expect(new Set(flaky.requests.map(({ headers, body }) => headers['webhook-id'] + body)).size).toBe(1);
  expect(box.mails).toMatchObject([{ subject: '[Outrider] Job PAY of stream TEST ended ABEND on F1 (return code 3)' }]);
});

test.each([
  ['the controller', 'POOL'],
  ['a fault-tolerant agent', 'F1'],
])('each kind fires once for what %s decides, and says whether a rerun follows', async (_decider, workstation) => {
  const hook = await startHook(site);
  await addHook('all', hook, { consoleUrl: `${site.profile.url}/` });
  const jobs = await site.submit(
    [
      { name: 'GOOD', run: 'true' },
      { name: 'RETRIED', run: 'exit 1', recovery: 'rerun' },
      { name: 'ASKS', run: 'exit 2', recovery: { action: 'rerun', prompt: 'Again?' } },
      { name: 'SLOW', run: site.gate(`go-${workstation}`), maxDuration: '50ms' },
      { name: 'TARDY', run: 'true', follows: ['SLOW'], deadline: '+1s' },
      { name: 'MISSED', run: 'true', follows: ['SLOW'], latestStart: '+1s' },
    ],
    { workstation, deadline: '+1s' },
  );
  await hook.takes(7);
  site.open(`go-${workstation}`);
  await site.settled(jobs);
  await drained('all');
  expect(hook.requests.map(({ data }) => [data.kind, data.name, data.rerun].join(' ').trim()).sort()).toEqual([
    ...['failed ASKS maybe', 'failed RETRIED no', 'failed RETRIED yes'],
    ...['late', 'late MISSED', 'late TARDY', 'overran SLOW'],
  ]);
  for (const { text, data } of hook.requests) {
    const page = data.job ? `jobs/${data.job}` : `occurrences/${jobs[0].occurrence}`;
    expect([data.link, text.split('\n').at(-1)]).toEqual(Array(2).fill(`${site.profile.url}/console/${page}`));
  }
});

test('a loss that the agent later confirms is one alert, and a failure that replaces one is another', async () => {
  const [hook, agent] = [await startHook(site), await linkedAgent('R1')];
  await addHook('all', hook);
  const jobs = await site.submit([{ run: 'x', recovery: 'rerun' }, { run: 'x' }], { workstation: 'R1' });
  await until(() => agent.commands.length === 2);
  await agent.disconnect();
  for (const { id } of jobs) await site.api('POST', `/jobs/${id}/abandon`);
  await agent.hello({ facts, received: 2 });
  await agent.report(
    endReport(`${jobs[0].id}.1`, { status: 'LOST', reason: 'lost', returnCode: null }),
    endReport(`${jobs[1].id}.1`, { status: 'ABEND', returnCode: 9 }),
  );
  await drained('all');
  expect(hook.requests.map(({ data }) => `${data.kind} ${data.name} ${data.rerun}`)).toEqual([
    ...['lost J1 no', 'lost J2 no', 'failed J2 no'],
  ]);
  await revoke('R1');
});

test('an agent is reported offline once, after its grace, also across a restart, and once when it is back', async () => {
  const [quick, patient] = [await startHook(site), await startHook(site)];
  const [gone, revoked] = [await linkedAgent('GONE'), await linkedAgent('REVOKED'), await linkedAgent('SILENT')];
  await addHook('quick', quick, { kinds: ['offline'], offlineAfter: '200ms', streams: ['NONE'] });
  await addHook('patient', patient, { kinds: ['offline'], offlineAfter: '1h' });
  const told = () => quick.requests.flatMap(({ data }) => (data.agent === 'F1' ? [] : `${data.agent} ${data.kind}`));
  await revoke(revoked.name);
  await gone.disconnect();
  await quick.takes(1);
  await drained('quick');

  await site.controller.stop('SIGKILL');
  await site.startController();
  await until(() => told().includes('SILENT offline'));
  await revoke('SILENT');
  await gone.hello({ facts });
  await until(() => told().includes('GONE online'));
  await drained('quick');
  expect([told(), patient.requests]).toEqual([['GONE offline', 'SILENT offline', 'GONE online'], []]);
  await revoke('GONE');
});

test('filters apply, and neither a hanging receiver nor a refused alert holds up anything else', async () => {
  const hanging = await startHook(site, { answer: () => undefined });
  const picky = await startHook(site, { answer: ({ data }) => [data.name === 'POISON' ? 400 : 200] });
  await addHook('hanging', hanging);
  await addHook('picky', picky, { streams: ['pay*'] });
  await addHook('other-kinds', hanging, { kinds: ['lost'] });
  await fail('POISON', 'PAYROLL');
  await fail('FILTERED', 'REPAY');
  await fail('WANTED', 'PAYROLL');
  expect((await picky.takes(1)).map(({ data }) => data.name)).toEqual(['WANTED']);
  await shows('picky', ({ queued }) => queued === 1);
  expect((await receivers()).map(({ queued }) => queued)).toEqual([3, 0, 1]);
});

test('hostile names and messages stay text', async () => {
  const [hook, box, agent] = [await startHook(site), await startMailbox(site), await linkedAgent('R2')];
  const { secret } = await addHook('chat', hook);
  await add('mail', { email: box.email });
  const name = '<!channel> @all [x](y) =?UTF-8?Q?=0ABcc?= "ü" \u2028Bcc: a@example.com';
  const message = 'one\r\nBcc: b@example.com\r\n.\r\nRCPT TO:<c@example.com>\u001b[2J';
  const [{ id }] = await site.submit([{ name, run: 'x' }], { name: '<b>&', workstation: 'R2' });
  await until(() => agent.commands.length === 1);
  await agent.report(endReport(`${id}.1`, { status: 'FAIL', reason: 'start-failed', message }));

  const [request] = await hook.takes(1);
  expect([request.data.name, request.data.message, isSigned(request, secret)]).toEqual([name, message, true]);
  expect(request.text).not.toMatch(/[<>\r\u2028]|@all|\]\(/);
  expect(request.text.split('\n')).toHaveLength(3);
  const { to, headers, subject, text } = await until(() => box.mails[0]);
  expect([to, headers.bcc, headers['content-type']]).toEqual([box.email.to, undefined, 'text/plain; charset=utf-8']);
  expect(subject).toMatch(/^\[Outrider\] Job <!channel> @all \[x\]\(y\) =\u200b\?UTF-8.* of stream <b>& ended FAIL/);
  expect(text).toContain('\r\nMessage: one  Bcc: b@example.com  .  RCPT TO:<c@example.com> [2J\r\n');
  await revoke('R2');
});

test('a redirect is not followed, and a certificate is verified', async () => {
  const { ca, tls } = await certificates();
  const [target, secure] = [await startHook(site), await startHook(site, { tls })];
  await addHook('moved', await startHook(site, { answer: () => [307, { location: target.url }] }));
  await addHook('unknown', secure);
  await addHook('trusted', secure, { ca });
  expect((await tryOut('moved')).json.message).toMatch(/307, and redirects are not followed/);
  expect((await tryOut('unknown')).json.message).toMatch(/certificate/);
  expect([(await tryOut('trusted')).status, secure.requests.length, target.requests]).toEqual([200, 1, []]);
});

test('an SMTP password goes only over TLS that is verified, and shows in no error', async () => {
  const { ca, tls } = await certificates();
  const [box, implicit] = [await startMailbox(site, tls), await startMailbox(site, { ...tls, secure: true })];
  const plain = await startMailbox(site, { disabledCommands: ['STARTTLS'] });
  const login = { tls: 'starttls', user: 'me', password: 'hunter2' };
  await add('unknown', { email: { ...box.email, ...login } });
  await add('stripped', { email: { ...plain.email, ...login }, ca });
  await add('wrong', { email: { ...implicit.email, ...login, tls: 'implicit', password: 'wrong' }, ca });
  const errors = await Promise.all(['unknown', 'stripped', 'wrong'].map(tryOut));
  expect(errors.map(({ json }) => json.message)).toEqual(
    [/certificate/, /STARTTLS/, /alert: the SMTP server refused the login\.$/].map(expect.stringMatching),
  );
  expect([box.logins, plain.logins]).toEqual([[], []]);

  const flags = `--email ops@example.com --from me@example.com --smtp 127.0.0.1 --smtp-port ${box.email.port} --smtp-tls starttls --smtp-user me`;
  const args = ['alert', 'add', 'good', ...flags.split(' '), '--ca', site.write('ca.pem', ca)];
  await site.start(args, { input: 'hunter2\n' }).ended;
  expect((await tryOut('good')).status).toBe(200);
  expect([box.logins, box.mails.length]).toEqual([[{ username: 'me', password: 'hunter2', secure: true }], 1]);
  expect(JSON.stringify([await receivers(), await site.events()]) + site.controller.stderr).not.toContain('hunter2');
});

test('the commands manage receivers, list no secret, and leave events with their actor', async () => {
  const hook = await startHook(site);
  const admin = site.write(
    'ann.json',
    JSON.stringify({ ...site.profile, token: await site.token('admin', { name: 'ann' }) }),
  );
  const alert = (args, input) => site.start(['alert', ...args.split(' '), '--profile', admin], { input }).ended;
  const url = `${hook.url.replace('//', '//me:hidden1@')}/hidden2?key=hidden3`;
  const secret = (await alert('add ops --webhook - --kind failed,lost --stream PAY*', `${url}\n`)).stdout.trim();
  expect((await alert('test OPS')).code).toBe(0);
  expect(hook.requests).toMatchObject([
    { type: 'alert.test', path: '/hidden2?key=hidden3', headers: { authorization: `Basic ${btoa('me:hidden1')}` } },
  ]);
  expect(isSigned(hook.requests[0], secret)).toBe(true);
  expect(await receivers()).toEqual([
    {
      ...{ name: 'ops', type: 'webhook', target: hook.url, kinds: ['failed', 'lost'], streams: ['PAY*'] },
      ...{ queued: 0, lastDeliveredAt: expect.any(String), lastError: null },
    },
  ]);
  const [listed, twice, exposed] = await Promise.all(
    ['list', `add Ops --webhook ${hook.url}`, `add other --webhook ${url}`].map((args) => alert(args)),
  );
  expect(listed.stdout).toMatch(/^ops +http:\S+ +failed,lost +PAY\* +0 /m);
  expectRefusal(twice, /already a receiver/);
  expectRefusal(exposed, /password on a command line/, /standard input/);
  expect((await alert('remove ops')).stdout).toMatch(/Removed/);
  const events = (await site.events()).filter(({ actor }) => actor === 'ann');
  expect(events.map(({ type }) => type)).toEqual(['receiver.added', 'receiver.tested', 'receiver.removed']);
  expect(JSON.stringify(events) + listed.stdout).not.toMatch(/hidden|whsec/);
});

test('a storm of 10,000 failures is one short e-mail, which still shows the one loss', async () => {
  const [box, agent] = [await startMailbox(site), await linkedAgent('STORM')];
  await add('mail', { email: box.email, kinds: ['failed', 'lost'] });
  box.isDown = true;
  await site.submit(Array(10_001).fill({ run: 'x' }), { workstation: 'STORM' });
  for (let done = 0; done < 10_001;) {
    const commands = await until(() => agent.commands.length > done && agent.commands.slice(done, done + 250));
    done += commands.length;
    agent.send({ type: 'batch', ack: done, first: agent.sent + 1, messages: [] });
    const statusOf = (attempt) => (attempt.endsWith('-10001.1') ? 'LOST' : 'ABEND');
    await agent.report(...commands.map(({ attempt }) => endReport(attempt, { status: statusOf(attempt) })));
  }
  await shows('mail', ({ queued }) => queued === 10_001);
  await site.controller.stop();
  box.isDown = false;
  await site.startController();
  await drained('mail');
  expect(box.mails.map(({ subject }) => subject)).toEqual(['[Outrider] 10001 alerts: 10000 failed, 1 lost']);
  expect(box.mails[0].text).toMatch(/Job J10001 of stream TEST is LOST[^]*9950 more are not listed/);
  expect(box.mails[0].text.length).toBeLessThan(20_000);

  await fail('SOON-AFTER');
  await tryOut('mail');
  expect([box.mails.length, (await receivers())[0].queued]).toEqual([2, 1]);
});
