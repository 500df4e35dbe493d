import { execFileSync } from 'node:child_process';
import { Readable } from 'node:stream';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { Masker } from '../../agent/secrets/masker.ts';
import { JOB_TYPES } from '../../jobtypes/catalog.ts';
import { convertText } from '../../jobtypes/filetransfer/convert-text.ts';
import { codePage, findCodePage } from '../../workload/code-page.ts';
import { EBCDIC_TABLES } from '../../workload/ebcdic.ts';
import { decodeText } from '../../workload/files/decode-text.ts';
import { readWorkload } from '../../workload/files/read-workload.ts';
import { outputDecoder } from '../../workload/output-decoder.ts';
import { needs } from '../support/needs.js';

const hex = (text) => Buffer.from(text, 'hex');
const ebcdic = (text) => codePage('037').encode(text);

describe.each(['037', '500', '1047', '1140'])('code page %s', (number) => {
  needs('iconv')('agrees with iconv in both directions', () => {
    const bytes = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));
    const text = execFileSync('iconv', ['-f', `IBM${number}`, '-t', 'UTF-8'], { input: bytes }).toString();
    expect(String.fromCharCode(...EBCDIC_TABLES.get(Number(number)))).toBe(text);
    expect([...codePage(number).encode(text)]).toEqual([...bytes].with(0x25, 0x15));
  });
});

test.each([
  ...['IBM-037', 'IBM037', 'cp037', '037', '37', 'CCSID 37'].map((name) => [name, '51']),
  ...['ISO8859-1', 'IBM-1252', '819'].map((name) => [name, 'e9']),
  ['1208', 'c3a9'],
  ['IBM-9', undefined],
])('the name %s writes é as %s', (name, bytes) => {
  expect(findCodePage(name)?.encode('é').toString('hex')).toBe(bytes);
});

describe('a file in EBCDIC', () => {
  test('has lines that end in NL, LF or CR LF', () => {
    expect(decodeText(hex('c115c225c30d25ad'), 'IBM-1047').text).toBe('A\nB\nC\n[');
  });

  test('is split into records of 80 only if it has no line end', () => {
    expect(decodeText(ebcdic(' one'.padEnd(80) + 'x'.repeat(80)), '037').text).toBe(` one\n${'x'.repeat(80)}\n`);
    expect(decodeText(ebcdic(`${'x'.repeat(159)}\n`), '037').text).toBe(`${'x'.repeat(159)}\n`);
  });

  test.each(['streams:\n  - name: A\n', '//JOBREC'.padEnd(80)])('is recognised when undeclared: %j', (text) => {
    expect(decodeText(ebcdic(text)).message).toMatch(/EBCDIC.*--encoding/);
  });

  test('is not seen in Latin-1 with an at sign', () => {
    expect(decodeText(Buffer.from('mail: é@x\n', 'latin1')).text).toBe('mail: é@x\n');
  });
});

test("a job's output may be in EBCDIC, with its secrets masked", () => {
  const bytes = Buffer.from('streams: [{ name: S, jobs: [{ name: J, run: x, encoding: IBM-1140 }] }]');
  expect(readWorkload([{ name: 'w.yaml', bytes }], JOB_TYPES).diagnostics).toEqual([]);
  expect(outputDecoder('IBM-1140').write(hex('9f15'))).toBe('€\n');
  const masker = new Masker(['hunter22'], 'IBM-1140');
  const masked = Buffer.concat([masker.push(ebcdic('is hunter22.')), masker.end()]);
  expect(outputDecoder('IBM-1140').write(masked)).toBe('is ***.');
});

describe('text mode', () => {
  async function convert(chunks, from, to, lineEnd = '\n') {
    const conversion = { from: codePage(from), to: codePage(to), lineEnd };
    return Buffer.concat(await Readable.from(convertText(chunks, conversion, 'f')).toArray());
  }

  test('gives the same bytes wherever the chunks end', async () => {
    const texts = fc.string({ unit: fc.constantFrom('a', 'é', '😀', '\uFFFD', '\r', '\n') });
    const pages = fc.constantFrom('utf-8', 'utf-16be', 'utf-16le');
    await fc.assert(
      fc.asyncProperty(texts, pages, async (text, page) => {
        const chunks = [...codePage(page).encode(`\uFEFF${text}`)].map((byte) => Buffer.of(byte));
        expect(String(await convert(chunks, page, 'utf-8', '\r\n'))).toBe(text.replace(/\r?\n/g, '\r\n'));
      }),
    );
  });

  test.each([
    ['610a62ff63', 'utf-8', '037', /^f, line 2, column 2: these bytes are not valid utf-8/],
    ['61c3', 'utf-8', '037', /line 1, column 2: these bytes/],
    ['6181', 'cp1252', 'utf-8', /line 1, column 2: these bytes/],
    ['c1159f', '1140', 'latin1', /line 2, column 1: latin1 has no U\+20AC/],
    ['3ff09f9880', 'utf-8', '500', /column 2: IBM-500 has no U\+1F600/],
  ])('refuses %s from %s to %s, and names the place', async (bytes, from, to, message) => {
    await expect(convert([hex(bytes)], from, to)).rejects.toThrow(message);
  });
});
