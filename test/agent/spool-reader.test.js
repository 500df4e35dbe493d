import { appendFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { endMarker, readJobRecords } from '../../agent/launcher/slot-status.ts';
import { SpoolReader } from '../../agent/launcher/spool-reader.ts';
import { sharedSite } from '../support/use-site.js';

const site = sharedSite();
const marker = endMarker('outrider-slot-1', 2);
const never = new AbortController().signal;

function readerOf(path, offset) {
  const chunks = [];
  const reader = new SpoolReader(
    { spool: path, overflow: `${path}.overflow` },
    offset,
    marker,
    async (bytes) => void chunks.push(Buffer.from(bytes)),
  );
  return { reader, output: () => Buffer.concat(chunks) };
}

test("however the writes are split, the reader yields the job's bytes and stops at the marker", async () => {
  const nearMisses = fc.nat(marker.length - 2).map((length) => marker.subarray(0, length));
  const outputs = fc.array(fc.oneof(fc.uint8Array(), nearMisses)).map((parts) => Buffer.concat(parts));
  await fc.assert(
    fc.asyncProperty(outputs, fc.array(fc.integer({ min: 1, max: 30 })), async (expected, lengths) => {
      const { reader, output } = readerOf(site.write('spool', 'earlier'), 7);
      let rest = Buffer.concat([expected, marker, Buffer.from('from a leftover')]);
      for (const length of [...lengths, rest.length]) {
        appendFileSync(site.path('spool'), rest.subarray(0, length));
        rest = rest.subarray(length);
        await reader.read(never);
      }
      expect([output(), reader.finished, reader.offset]).toEqual([expected, true, 7 + expected.length + marker.length]);
    }),
  );
});

test('a marker that straddles two chunks is found', async () => {
  const expected = Buffer.alloc(256 * 1024 - 5, 'x');
  const { reader, output } = readerOf(site.write('spool', Buffer.concat([expected, marker])), 0);
  await reader.read(never);
  expect([output().equals(expected), reader.finished]).toEqual([true, true]);
});

test('the last read gives up waiting for the marker, and keeps nothing back', async () => {
  const { reader, output } = readerOf(site.write('spool', 'text\x1eout'), 0);
  await reader.read(never);
  expect(output().toString()).toBe('text');
  await reader.read(never, { last: true });
  expect(output().toString()).toBe('text\x1eout');
});

test("a status file is read for one job, without another's messages or a half-written record", () => {
  const file = 'R 1\nS 1\nKilled\nE 1 137\nR 2\nS 2\nK 2 0\nTerminated\nE 2 14';
  expect(readJobRecords(file, 2)).toEqual({
    stage: 'S',
    signalled: { handled: false },
    outputLost: false,
    messages: ['Terminated'],
  });
  expect(readJobRecords(`${file}3\n`, 2).code).toBe(143);
});
