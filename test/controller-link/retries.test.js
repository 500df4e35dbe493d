import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { LinkKeeper } from '../../controller-link/link/link-keeper.ts';
import { decodeLogBatch, encodeLogBatch } from '../../controller-link/logs/log-batch.ts';
import { LogShipper } from '../../controller-link/logs/log-shipper.ts';
import { silentLog } from '../../host/daemon-log.ts';
import { Problem } from '../../workload/problem.ts';
import { FakeClock } from '../support/fake-clock.js';

async function gapsBetweenDials(problem) {
  const [clock, times] = [new FakeClock(), []];
  const dial = () => Promise.reject(times.push(clock.now()) && problem);
  const keeper = new LinkKeeper({ dial }, {}, clock, silentLog());
  void keeper.run();
  await clock.advance(300_000);
  keeper.stop();
  return times.slice(1).map((time, index) => time - times[index]);
}

test('redialling backs off to five seconds, with jitter', async () => {
  const gaps = await gapsBetweenDials(new Problem('unavailable', 'down', 'wait'));
  expect([gaps[0] <= 100, Math.max(...gaps) <= 5000, Math.min(...gaps.slice(10)) >= 2500]).toEqual([true, true, true]);
  expect(new Set(gaps.slice(10)).size).toBeGreaterThan(20);
});

test('a refused credential is retried slowly', async () => {
  const gaps = await gapsBetweenDials(new Problem('unauthorized', 'revoked', 'enrol'));
  expect([gaps.length > 3, Math.min(...gaps) >= 30_000]).toEqual([true, true]);
});

test('a log batch survives encoding, and no damaged one gives anything but a Problem', () => {
  const piece = fc.record({
    offset: fc.nat(),
    last: fc.boolean(),
    bytes: fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  });
  fc.assert(
    fc.property(fc.array(piece), fc.nat(), (parts, cut) => {
      const pieces = parts.map((part, index) => ({ attempt: `a-${index}.1`, ...part }));
      const body = Buffer.concat(encodeLogBatch(pieces));
      expect(decodeLogBatch(body)).toEqual(pieces);
      expect(() => decodeLogBatch(body.subarray(0, cut % body.length))).toThrow(Problem);
    }),
  );
});

test('a backlog of 5,000 logs is shipped whole, without being held in memory at once', async () => {
  const clock = new FakeClock();
  const owed = new Set(Array.from({ length: 5000 }, (_, number) => `a-${number}.1`));
  const sourceOf = (attempt) => ({ attempt, size: 1, ended: true, read: (into) => into.fill('x').length });
  let [up, fetched] = [false, 0];
  const shelf = {
    owed: async (limit) => [...owed].slice(0, limit).map((attempt) => (++fetched, sourceOf(attempt))),
    shipped: (attempt) => owed.delete(attempt),
  };
  const collect = async (pieces) => (up ? { stored: pieces.map(() => 1) } : Promise.reject(new Error('down')));
  const shipper = new LogShipper(shelf, collect, clock, silentLog());
  for (const attempt of owed) shipper.offer(sourceOf(attempt));
  await clock.advance(60_000);
  expect([owed.size, fetched]).toEqual([5000, 0]);
  up = true;
  await clock.advance(60_000);
  // What the shipper had not kept, it had to fetch from the shelf.
  expect([owed.size, fetched >= 4000]).toEqual([0, true]);
});
