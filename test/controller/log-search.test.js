import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { searchLog } from '../../controller/collector/log-search.ts';

async function allMatches(log, text, limit) {
  const reader = { read: (start, end) => [log.subarray(start, end)] };
  const found = [];
  for (let offset = 0; offset !== null;) {
    const { matches, next } = await searchLog(reader, log.length, {
      bytes: Buffer.from(text),
      offset,
      limit,
      decode: String,
    });
    found.push(...matches);
    offset = next;
  }
  return found;
}

test('a search finds each line that has the text, whatever the size of a page', async () => {
  const word = fc.stringMatching(/^[aAb.*é]{0,8}$/);
  await fc.assert(
    fc.asyncProperty(
      fc.array(word),
      word.filter(Boolean),
      fc.integer({ min: 1, max: 3 }),
      async (lines, text, limit) => {
        const found = await allMatches(Buffer.from(lines.join('\n')), text, limit);
        expect(found.map(({ line }) => line)).toEqual(
          lines.filter((line) => line.toLowerCase().includes(text.toLowerCase())),
        );
      },
    ),
  );
});

test('a match that lies across the end of a step, or of a request, is found once', async () => {
  const log = Buffer.alloc(33 * 2 ** 20, '-');
  const offsets = [2 ** 20 - 3, 32 * 2 ** 20 - 1, log.length - 6];
  for (const offset of offsets) log.write('needle', offset);
  expect((await allMatches(log, 'NEEDLE', 100)).map(({ offset }) => offset)).toEqual(offsets);
});
