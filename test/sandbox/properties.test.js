import { BlockList } from 'node:net';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { EndFilter } from '../../jobtypes/sandbox/end-filter.ts';
import { endRecord } from '../../jobtypes/sandbox/init-script.ts';
import { NameService } from '../../jobtypes/sandbox/network/name-service.ts';
import { covers, destination, parseNetRule } from '../../workload/net-rule.ts';

test("a range of addresses holds what Node's own list says it does", () => {
  const near = fc
    .array(fc.constantFrom(0, 1, 127, 128, 255), { minLength: 4, maxLength: 4 })
    .map((parts) => parts.join('.'));
  fc.assert(
    fc.property(near, fc.nat(32), near, (first, bits, address) => {
      const list = new BlockList();
      list.addSubnet(first, bits);
      for (const spelling of [address, `::FFFF:${address}`])
        expect(covers(parseNetRule(`${first}/${bits}`), destination(spelling, 80))).toBe(list.check(address));
    }),
    { numRuns: 1000 },
  );
});

test('a rule within a ceiling grants no destination that the ceiling does not', () => {
  const hosts = ['a.test', 'b.a.test', 'c.b.a.test', 'ba.test', '10.0.0.1', '10.1.0.1', '[::1]'];
  const rule = fc
    .tuple(
      fc.constantFrom(...hosts, '*', '*.a.test', '*.b.a.test', '*.test', '10.0.0.0/8', '10.0.0.0/16', '[::]/0'),
      fc.constantFrom('', ':1', ':2'),
    )
    .map((parts) => parseNetRule(parts.join('')));
  fc.assert(
    fc.property(rule, rule, (outer, inner) => {
      const escapes = hosts
        .flatMap((host) => [1, 2, 3].map((port) => destination(host, port)))
        .filter((place) => covers(inner, place) && !covers(outer, place));
      expect(covers(outer, inner) ? escapes : []).toEqual([]);
    }),
    { numRuns: 1000 },
  );
});

test.each([
  '127.1',
  '0x7f000001',
  '2130706433',
  '010.0.0.1',
  'a..b',
  'a*.test',
  '*.*.test',
  'a b',
  '::1',
  '1.2.3.4/33',
  'a.test/8',
  '',
])('%j is no rule', (text) => {
  expect(parseNetRule(text)).toMatch(/is not a network destination/);
});

test('the end record comes out of the output however that is split, and nothing else does', async () => {
  const record = endRecord('slot', 'sign');
  const piece = fc.constantFrom('a', '\x1e', '\x1eslot', record.slice(0, -1) + '!', '\n');
  await fc.assert(
    fc.asyncProperty(
      fc.array(piece),
      fc.array(piece),
      fc.boolean(),
      fc.integer({ min: 1, max: 20 }),
      async (before, after, has, size) => {
        const [all, passed] = [Buffer.from([...before, has ? record : '', ...after].join('')), []];
        const filter = new EndFilter('slot', async (bytes) => void passed.push(Buffer.from(bytes)));
        for (let at = 0; at < all.length; at += size) await filter.write(all.subarray(at, at + size));
        expect((await filter.finish()).how).toBe(has ? 'sign' : undefined);
        expect(Buffer.concat(passed).toString()).toBe([...before, ...after].join(''));
      },
    ),
    { numRuns: 500 },
  );
});

test('the name service answers any bytes with nothing, or with their id and at most one record more', () => {
  const service = new NameService(() => true);
  const byte = fc.oneof(fc.nat(3), fc.nat(255));
  fc.assert(
    fc.property(fc.array(byte, { maxLength: 40, size: 'max' }), (bytes) => {
      const answer = service.answer(Buffer.from(bytes)) ?? Buffer.from(bytes);
      expect([...answer.subarray(0, 2)]).toEqual(bytes.slice(0, 2));
      expect(answer.length).toBeLessThanOrEqual(bytes.length + 16);
    }),
    { numRuns: 2000 },
  );
});
