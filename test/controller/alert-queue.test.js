import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test } from '@jest/globals';
import { MAX_QUEUED } from '../../controller/alerts/alert-book.ts';
import { dueAlerts, settleRound } from '../../controller/alerts/queue.ts';
import { checkSettings, smtpRoute } from '../../controller/alerts/receiver-settings.ts';
import { Engine } from '../../controller/engine/engine.ts';
import { State } from '../../controller/engine/state.ts';
import { openStore } from '../../controller/store/open-store.ts';
import { systemClock } from '../../host/clock.ts';
import { silentLog } from '../../host/daemon-log.ts';

// No courier runs here, so nothing is sent.

const DAY_MS = 86_400_000;
let folder, store, engine, id;

beforeEach(async () => {
  folder = mkdtempSync(join(tmpdir(), 'outrider-test-'));
  store = openStore(join(folder, 'controller.db'));
  engine = new Engine(store, await State.load(store), () => [], systemClock, silentLog());
  ({ id } = await engine.run(async (turn) => turn.state.alerts.add(await turn.store(), { name: 'ops' }, turn.now)));
});

afterEach(async () => {
  await engine.close();
  await store.destroy();
  rmSync(folder, { recursive: true });
});

const raise = (turn, summary, ageMs = 0) => turn.state.alerts.raise({ kind: 'failed', summary }, turn.now - ageMs);
const settle = (round) => engine.run((turn) => settleRound(turn, id, round));
const queued = async () => (await dueAlerts(store, id, Date.now(), 10)).map(({ alert }) => alert.summary);

test('an alert is rolled back with the turn that raised it', async () => {
  const broken = engine.run(async (turn) => {
    raise(turn, 'never');
    await turn.store();
    throw new Error('disk full');
  });
  await expect(broken).rejects.toThrow(/could not write/);
  await engine.run((turn) => raise(turn, 'kept'));
  expect([await queued(), engine.state.alerts.find('ops').queued]).toEqual([['kept'], 1]);
});

test('a full queue counts what it cannot take, and says so when there is room', async () => {
  await engine.run((turn) => Array.from({ length: MAX_QUEUED + 7 }, () => raise(turn, 'storm')));
  expect((await State.load(store)).alerts.find('ops')).toMatchObject({ queued: MAX_QUEUED, progress: { dropped: 7 } });
  await settle({ delivered: { through: MAX_QUEUED } });
  expect(await queued()).toEqual([expect.stringMatching(/were dropped.*: 7$/)]);
});

test('alerts are given up after four days, and counted', async () => {
  await engine.run((turn) => [raise(turn, 'old', 4.1 * DAY_MS), raise(turn, 'young', 3.9 * DAY_MS)]);
  await settle({ error: 'down', failed: { position: 1, raisedAt: Date.now() - 4.1 * DAY_MS } });
  expect(await queued()).toEqual(['young']);
  await settle({ delivered: [2] });
  expect(await queued()).toEqual([expect.stringMatching(/were dropped.*: 1$/)]);
});

test('off loopback, TLS is the default, and a login without it is refused', () => {
  const email = { host: 'mail.invalid', user: 'me', password: 'x' };
  expect([smtpRoute(email).tls, smtpRoute({ ...email, port: 465 }).tls]).toEqual(['starttls', 'implicit']);
  expect(() => checkSettings({ email: { ...email, tls: 'none' } })).toThrow(/in the clear/);
  expect(() => checkSettings({ webhook: { url: 'http://me:x@hook.invalid/' } })).toThrow(/in the clear/);
  expect(() => checkSettings({ webhook: { url: 'ftp://hook.invalid/' } })).toThrow(/not an http/);
  expect(() => checkSettings({})).toThrow(/exactly one/);
});
