import { once } from 'node:events';
import { get } from 'node:http';
import { expect, test } from '@jest/globals';
import { eventFeed } from '../../controller/feed/event-feed.ts';
import { Signals } from '../../controller/engine/signals.ts';
import { eventRow } from '../../controller/engine/history.ts';
import { openStore } from '../../controller/store/open-store.ts';
import { until } from '../support/until.js';
import { sharedSite } from '../support/use-site.js';

const site = sharedSite((site) => site.startController(['--keep-history-jobs', '1', '--keep-logs', '2s']));

async function follow(query, { token = site.profile.token, id } = {}) {
  const headers = { authorization: `Bearer ${token}`, ...(id && { 'last-event-id': id }) };
  const request = get(`${site.profile.url}/api/v1/events/stream?${query}`, { headers, agent: false });
  const [response] = await once(request, 'response');
  let text = '';
  response
    .setEncoding('utf8')
    .on('data', (chunk) => (text += chunk))
    .on('error', () => undefined);
  site.onClose(() => request.destroy());
  const frames = () => framesIn(text);
  const events = () => frames().flatMap(({ data, event }) => (data && !event ? JSON.parse(data) : []));
  await until(() => frames().length > 0);
  const ending = async () => {
    await until(() => response.complete);
    return { event: frames().at(-1).event, ...JSON.parse(frames().at(-1).data) };
  };
  return { frames, events, ending, response, close: () => request.destroy() };
}

function framesIn(text) {
  const fieldsOf = (frame) => Object.fromEntries(frame.split('\n').map((line) => /^(\w*): (.*)$/.exec(line).slice(1)));
  return text.split('\n\n').slice(0, -1).map(fieldsOf);
}

test('a reader resumes from its last id across a SIGKILL, with no gap and no repeat', async () => {
  const first = await follow('after=0');
  expect(first.response.headers['content-type']).toMatch(/^text\/event-stream/);
  const [{ occurrence }] = await site.submit(Array(450).fill({ run: 'true' }));
  await site.api('POST', `/occurrences/${occurrence}/hold`);
  await until(() => first.events().length > 450);
  await site.controller.stop('SIGKILL');
  await site.startController();
  await site.token('viewer');
  const [second, all] = [await follow('after=0', { id: first.frames().at(-1).id }), await site.events()];
  await until(() => second.events().at(-1)?.seq === all.at(-1).seq);
  expect([...first.events(), ...second.events()]).toEqual(all);
});

test('a filter leaves events out, and keep-alives move the reader past them', async () => {
  const reader = await follow('after=now&type=token.*&type=job.ended&keepAlive=1');
  await site.token('viewer');
  await site.submit([{ run: 'true' }]);
  const { seq } = (await site.events()).at(-1);
  await until(() => reader.frames().filter(({ id }) => id.startsWith(`${seq}-`)).length > 1);
  expect(reader.events().map(({ type }) => type)).toEqual(['token.created']);
});

test('the stream ends when its token is revoked, before any later event', async () => {
  const { id, token } = await site.api('POST', '/tokens', { role: 'viewer' });
  const reader = await follow('after=now', { token });
  await site.api('DELETE', `/tokens/${id}`);
  expect([await reader.ending(), reader.events()]).toMatchObject([{ event: 'unauthorized', code: 'unauthorized' }, []]);
});

test.each(['', '?after=soon', '?after=0&type=JOB'])('the query "%s" is refused', async (query) => {
  expect((await site.request('GET', `/api/v1/events/stream${query}`)).json).toMatchObject({ code: 'invalid' });
});

test('a position from before a restore is lost, even when its number has been given out again', async () => {
  await site.cli('backup', 'backup.tar.gz');
  const reader = await follow('after=now');
  await site.token('viewer');
  const { id } = await until(() => reader.frames().find(({ data }) => data));
  await site.controller.stop();
  await site.cli('restore', 'backup.tar.gz', '--data', 'controller', '--replace');
  await site.startController();
  const { seq: last } = (await site.events()).at(-1);
  expect(last).toBeGreaterThan(parseInt(id));
  for (const after of [id, last + 1])
    expect(await (await follow(`after=${after}`)).ending()).toMatchObject({
      event: 'position-lost',
      cause: 'restore',
      last,
    });
});

test('a position that retention has passed is lost, and 0 gives all that is kept', async () => {
  const [{ occurrence }] = await site.submit(Array(2).fill({ run: 'true' }));
  await site.api('POST', `/occurrences/${occurrence}/cancel`);
  const { seq: oldest } = await until(async () =>
    (await site.api('GET', '/events?limit=1')).find(({ seq }) => seq > 2),
  );
  expect(await (await follow('after=1')).ending()).toMatchObject({
    event: 'position-lost',
    cause: 'retention',
    oldest,
  });
  const reader = await follow('after=0');
  expect((await until(() => reader.events()[0])).seq).toBe(oldest);
});

test('nothing is read ahead of a slow reader, which is told if retention overtakes it', async () => {
  const store = openStore(site.path('slow.db'));
  const rows = Array.from({ length: 1000 }, (_, index) => eventRow(index + 1, 0, { type: 'job.ready' }));
  await store.insertInto('events').values(rows).execute();
  const request = { after: '0', keepAliveMs: 1, abort: new AbortController().signal, authorize: async () => undefined };
  const feed = eventFeed({ store, signals: new Signals() }, request);
  await feed.next();
  const { length } = framesIn((await feed.next()).value);
  await store
    .deleteFrom('events')
    .where('seq', '<=', length + 1)
    .execute();
  expect((await feed.next()).value).toMatch(/^event: position-lost\ndata: {"cause":"retention"/);
  await store.destroy();
});
