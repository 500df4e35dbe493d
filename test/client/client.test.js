import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, test } from '@jest/globals';
import { Client, Problem } from '../../client/index.ts';
import { Relay } from '../support/relay.js';
import { until } from '../support/until.js';
import { sharedSite } from '../support/use-site.js';

const site = sharedSite(async (site) => {
  await site.startController(['--tls']);
  await site.startAgent('A1');
});
const connect = (options) => new Client({ ...site.profile, ...options });
const workload = (name, ...jobs) => ({
  streams: [{ name, jobs: jobs.map((job, index) => ({ name: `J${index}`, ...job })) }],
});

async function all(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

test('a script connects by a profile, submits, waits and reads the log', async () => {
  const client = new Client({ profile: site.path('controller/profile.json') });
  const request = { workload: workload('PAY', { run: 'echo päid; exit 3' }), key: 'pay' };
  const [{ id, occurrence }] = (await client.submit(request)).jobs;
  expect(await client.waitFor(occurrence)).toMatchObject({
    occurrence: { status: 'ABEND' },
    jobs: [{ id, returnCode: 3 }],
  });
  expect(await client.readLog(id, { raw: true })).toMatchObject({ text: 'päid\n', missingBytes: 0 });
  expect((await client.readLog(id)).text).toMatch(/PAY[^]*päid/);
  const rest = await all(client.download('/jobs/{id}/log', { params: { id }, query: { raw: true, offset: 3 } }));
  expect(Buffer.concat(rest).toString()).toBe('id\n');
  expect(await client.submit(request)).toMatchObject({ repeated: true, jobs: [{ id }] });
});

test('parameters, queries and bodies reach their routes as values', async () => {
  const client = connect();
  const name = '../a b?#%';
  await client.post('/change-sets', { body: { workload: workload(name) } });
  expect((await client.get('/streams/{name}', { params: { name } })).definition.name).toBe(name);
  const [{ id }] = await site.submit([{ run: 'true', workstation: 'NOWHERE' }]);
  expect(await client.post('/jobs/{id}/priority', { params: { id }, query: { to: 90 } })).toMatchObject([
    { priority: 90 },
  ]);
  const token = await client.post('/tokens', { body: { role: 'viewer' } });
  await client.delete('/tokens/{id}', { params: { id: token.id } });
  await expect(connect({ token: token.token }).get('/agents')).rejects.toMatchObject({ code: 'unauthorized' });
});

test('listings come whole, by id or by seq, in either order', async () => {
  const jobs = await site.submit(Array(7).fill({ run: 'true', workstation: 'NOWHERE' }), { name: 'PAGED' });
  const [{ occurrence }] = jobs;
  const ids = async (query) =>
    (await all(connect().list('/jobs', { query: { occurrence, limit: 3, ...query } }))).map(({ id }) => id);
  expect(await ids()).toEqual(jobs.map(({ id }) => id));
  expect(await ids({ order: 'newest' })).toEqual(jobs.map(({ id }) => id).reverse());
  expect(await all(connect().list('/events', { query: { occurrence, limit: 1 } }))).toEqual(
    await site.events(`occurrence=${occurrence}`),
  );
});

test.each([
  ['an unknown job', () => connect().followLog('x-1', () => undefined), 'not-found', /x-1/],
  ['a bad workload', () => connect().submit({ workload: workload('S', { rnu: 'x' }) }), 'invalid', /rnu/],
  ['a missing parameter', () => connect().get('/jobs/{id}'), 'invalid', /needs a value for "id"/],
  ['an untrusted controller', () => connect({ ca: null }).get('/agents'), 'unavailable', /not trusted/],
  ['a missing profile', () => new Client({ profile: site.path('none') }), 'not-found', /no profile/],
  ['an address from unset variables', () => new Client({ url: undefined, token: undefined }), 'invalid', /no "url"/],
  ['a place beyond the history', () => connect().followEvents({ after: 1e9 }).next(), 'conflict', /restored/],
])('%s is a Problem with code, cause and remedy', async (_fault, call, code, message) => {
  const error = await (async () => call())().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(Problem);
  expect(error).toMatchObject({ code, message: expect.stringMatching(message), remedy: expect.stringMatching(/./) });
});

test.each([
  ['a cut connection', (response) => response.destroy()],
  ["a gateway's timeout", (response) => response.writeHead(504).end()],
])('a submission whose answer is lost to %s runs once', async (name, lose) => {
  let requests = 0;
  const gateway = createServer(async (request, response) => {
    const { status, bytes } = await site.request('POST', request.url, { body: Buffer.concat(await request.toArray()) });
    if (++requests === 1) lose(response);
    else response.writeHead(status).end(bytes);
  });
  site.onClose(() => gateway.close().closeAllConnections());
  await once(gateway.listen(0, '127.0.0.1'), 'listening');
  const client = connect({ url: `http://127.0.0.1:${gateway.address().port}` });
  const { jobs, repeated } = await client.submit({ workload: workload(name, { run: 'true' }) });
  expect([requests, repeated]).toEqual([2, false]);
  expect(await site.jobs(`stream=${encodeURIComponent(name)}`)).toMatchObject([{ id: jobs[0].id }]);
});

test('a signal ends a wait with its own reason', async () => {
  const [job] = await site.submit([{ run: `echo begun; ${site.gate('never')}` }]);
  const stop = new AbortController();
  const [client, { signal }, reason] = [connect(), stop, new Error('enough')];
  const waits = await Promise.allSettled([
    client.waitFor(job.occurrence, { signal }),
    all(client.followEvents({ job: job.id, signal })),
    client.followLog(job.id, () => stop.abort(reason), { raw: true, signal }),
  ]);
  expect(waits).toEqual(Array(3).fill({ status: 'rejected', reason }));
});

test('a log is followed in the same attempt, although the job is rerun during a break', async () => {
  const relay = await Relay.before(site);
  const run = `if [ -e '${site.path('cut')}' ]; then echo second attempt; else echo one; ${site.gate('cut')}; echo two; fi`;
  const [job] = await site.submit([{ run }]);
  let text = '';
  const following = connect({ url: relay.url }).followLog(job.id, (bytes) => (text += bytes), { raw: true });
  await until(() => text);
  relay.set('stall');
  relay.cut();
  site.open('cut');
  await site.ended(job);
  await site.api('POST', `/jobs/${job.id}/rerun`);
  await site.prints(job, /second/);
  relay.set('pass');
  await following;
  expect(text).toBe('one\ntwo\n');
});

test('waits, logs and events go on across a restart, with no gap or repeat', async () => {
  const outages = [];
  const client = connect({ onOutage: ({ code }) => outages.push(code) });
  const [{ id, occurrence }] = await site.submit([{ run: `echo before; ${site.gate('back')}; echo after` }]);
  let text = '';
  const events = [];
  const followEvents = async () => {
    for await (const event of client.followEvents({ occurrence }))
      if (events.push(event) && event.type === 'occurrence.settled') break;
  };
  const waits = Promise.all([
    client.waitFor(occurrence),
    client.followLog(id, (bytes) => (text += bytes), { raw: true }),
    followEvents(),
  ]);
  await until(() => text && events.length > 0);
  await site.controller.stop('SIGKILL');
  await until(() => outages.length === 3);
  await site.startController();
  site.open('back');
  expect((await waits)[0].occurrence.status).toBe('SUCC');
  expect([text, outages]).toEqual(['before\nafter\n', Array(3).fill('unavailable')]);
  expect(events).toEqual(await site.events(`occurrence=${occurrence}`));
});

test('a follower of events is told when a restore has given their numbers to others', async () => {
  const note = () => site.token('viewer');
  await site.cli('backup', site.path('backup.tar.gz'));
  await note();
  const events = connect().followEvents({ after: (await site.events()).at(-1).seq - 1 });
  const { seq } = (await events.next()).value;
  await site.controller.stop();
  expect(
    (await site.cli('restore', site.path('backup.tar.gz'), '--data', site.path('controller'), '--replace')).code,
  ).toBe(0);
  await site.startController();
  await until(async () => (await note()) && (await site.events()).at(-1).seq > seq);
  await expect(events.next()).rejects.toMatchObject({ code: 'conflict' });
});
