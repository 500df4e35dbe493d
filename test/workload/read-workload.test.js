import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { stringify } from 'yaml';
import { JOB_TYPES } from '../../jobtypes/catalog.ts';
import { formatDiagnostic } from '../../workload/files/diagnostics.ts';
import { readWorkload } from '../../workload/files/read-workload.ts';

const read = (content, encoding) =>
  readWorkload([{ name: 'w.yaml', bytes: Buffer.from(content), encoding }], JOB_TYPES);
const messages = (content, encoding) => read(content, encoding).diagnostics.map(formatDiagnostic);
const withJobs = (...lines) => `streams:\n  - name: S\n    jobs:\n${lines.map((line) => `      ${line}\n`).join('')}`;
const firstJob = (...lines) => read(withJobs(...lines)).workload.streams[0].jobs[0];

describe('a file as people save it', () => {
  const text = withJobs('- name: Löhne', '  run: |', '    echo "5 €"', '    echo done');
  const expected = { streams: [{ name: 'S', jobs: [{ name: 'Löhne', run: 'echo "5 €"\necho done\n' }] }] };

  test.each([
    ['UTF-8', text],
    ['a byte-order mark', `\uFEFF${text}`],
    ['CRLF', text.replaceAll('\n', '\r\n')],
    ['CR', text.replaceAll('\n', '\r')],
    ['a final Ctrl-Z', `${text}\x1a`],
    ['UTF-16LE', iconv.encode(text, 'utf-16le', { addBOM: true })],
    ['UTF-16BE', iconv.encode(text, 'utf-16be', { addBOM: true })],
    ['UTF-16LE with no mark', iconv.encode(text, 'utf-16le')],
    ['UTF-32', iconv.encode(text, 'utf-32le', { addBOM: true })],
    ['upper-case keys', text.replace(/\w+:/g, (key) => key.toUpperCase())],
    ['JSON indented with tabs', JSON.stringify(expected, undefined, '\t')],
  ])('reads the same with %s', (_form, content) => {
    expect(read(content)).toEqual({ workload: expected, diagnostics: [], filesWithStreams: ['w.yaml'] });
  });

  test('is taken as Windows-1252 when it is not UTF-8, with a warning that names the line', () => {
    const bytes = iconv.encode(text, 'windows-1252');
    expect(read(bytes).workload).toEqual(expected);
    expect(messages(bytes)).toEqual([expect.stringMatching(/^w.yaml:4:1: warning: not UTF-8.*--encoding/)]);
  });

  test('is not guessed at when it looks like another script, or like UTF-8 with a stray byte', () => {
    const refusal = [expect.stringMatching(/^w.yaml:\d+:1: not UTF-8; name its code page with --encoding/)];
    expect(messages(iconv.encode(withJobs('- { name: Зарплата, run: x }'), 'cp1251'))).toEqual(refusal);
    expect(messages(Buffer.concat([Buffer.from(text), Buffer.from('# \xe9\n', 'latin1')]))).toEqual(refusal);
  });

  test('is read in the code page that is declared', () => {
    const { workload, diagnostics } = read(iconv.encode(withJobs('- { name: Łódź, run: x }'), 'latin2'), 'latin2');
    expect([workload.streams[0].jobs[0].name, diagnostics]).toEqual(['Łódź', []]);
  });

  test('is refused when it is not what was declared, or not text', () => {
    expect(messages(iconv.encode(text, 'windows-1252'), 'utf-8')[0]).toMatch(
      'w.yaml:4:1: this line is not valid utf-8',
    );
    expect(messages(text, 'klingon')[0]).toMatch('unknown encoding "klingon"');
    expect(messages('PK\x03\x04\0\0')[0]).toMatch('not a text file');
  });
});

test('a scalar that should be text stays as it was written', () => {
  expect(firstJob('- { name: 007, run: true, env: { A: 1.10, B: 0x1F, C: no } }')).toEqual({
    name: '007',
    run: 'true',
    env: { A: '1.10', B: '0x1F', C: 'no' },
  });
  expect(firstJob('- { name: A, with: { program: sleep, args: [010, 1e3] } }').with.args).toEqual(['010', '1e3']);
});

test('anchors, merge keys and several documents are understood', () => {
  const first = withJobs('- &base { name: A, run: x, nice: 5 }', '- { <<: *base, name: B }');
  const { streams } = read(`${first}---\nstreams: [{ name: T, jobs: [] }]\n`).workload;
  expect(streams.map(({ name }) => name)).toEqual(['S', 'T']);
  expect(streams[0].jobs[1]).toEqual({ name: 'B', run: 'x', nice: 5 });
});

test.each([
  [
    'an unknown key',
    ['- name: A', '  run: x', '  folows: [B]'],
    '6:9: unknown key "folows"; the nearest valid key is "follows"',
  ],
  [
    'an unknown setting',
    ['- name: A', '  with:', '    scrpt: x'],
    '6:11: unknown key "scrpt"; the nearest valid key is "script"',
  ],
  [
    'a restriction that is not enforced',
    ['- { name: A, run: x, permissions: { sys: true } }'],
    '4:43: unknown key "sys"',
  ],
  [
    'an unknown type',
    ['- name: A', '  type: cobol', '  with: {}'],
    '5:9: unknown job type "cobol"; use one of: native',
  ],
  ['an unknown encoding', ['- { name: A, run: x, encoding: runes }'], 'unknown encoding "runes"'],
  ['a variable that is also a secret', ['- { name: A, run: x, env: { V: 1 }, secrets: { V: v } }'], 'V is in both'],
  ['no work', ['- name: A'], '4:9: job "A" has nothing to do'],
  ['both forms', ['- { name: A, run: x, with: { script: y } }'], 'give one form or the other'],
  ['script and program', ['- { name: A, with: { script: x, program: y } }'], 'exactly one of "script" and "program"'],
  ['no name', ['- run: x'], '4:9: entry 1 of "jobs" needs the key "name"'],
  ['a repeated name', ['- { name: A, run: x }', '- { name: a, run: x }'], '5:11: there is already a job named "a"'],
  ['a repeated key', ['- { name: A, run: x, Run: y }'], 'the key "Run" is given twice'],
  ['a bare number as a duration', ['- { name: A, run: x, timeout: 90 }'], '"timeout" must be a number with a unit'],
  ['a timeout of zero', ['- { name: A, run: x, timeout: 0s }'], 'must be more than zero'],
  ['a value out of range', ['- { name: A, run: x, nice: 99 }'], '"nice" must be from -20 to 19, not 99'],
  ['one name for a list', ['- { name: A, run: x, follows: B }'], '"follows" must be a list, such as [A, B], not "B"'],
  ['an empty value', ['- name: A', '  run:'], '5:9: "run" must be text, not empty'],
  ['a bad variable name', ['- { name: A, run: x, env: { "A B": 1 } }'], '"A B" must be a variable name'],
  ['a NUL', ['- { name: A, run: "x\\0" }'], 'must be text with no NUL character'],
  [
    'a bad condition',
    ['- { name: A, run: x, success: RC =< 4 }'],
    '"success" must be a condition such as RC <= 4: expected a whole number',
  ],
  [
    'a missing predecessor',
    ['- { name: LOAD, run: x }', '- { name: B, run: x, follows: [LAOD] }'],
    '5:38: job "B" follows "LAOD", which is not in stream "S"; the nearest name is "LOAD"',
  ],
  [
    'a loop',
    [
      '- { name: A, run: x, follows: [C] }',
      '- { name: B, run: x, follows: [A] }',
      '- { name: C, run: x, follows: [B] }',
    ],
    '4:28: dependency loop: A follows C follows B follows A',
  ],
  ['a colon in a plain value', ['- name: A', '  run: echo a: b'], 'put quotes round a value that holds ": "'],
  ['a leading "!"', ['- name: A', '  run: !foo bar'], 'put quotes round a value that starts with "!"'],
  [
    'a leading "! ", which YAML would drop',
    ['- name: A', '  run: ! grep -q x file'],
    'put quotes round a value that starts with "!"',
  ],
  ['a leading "*"', ['- name: A', '  run: *.sh'], 'the alias *.sh has no anchor'],
])('%s is an error with its place', (_fault, lines, message) => {
  expect(read(withJobs(...lines)).workload).toBeUndefined();
  expect(messages(withJobs(...lines))).toEqual([expect.stringContaining(message)]);
});

test.each([
  ['', 'the file is empty'],
  ['streams: []', 'the workload defines nothing'],
  ['workstations: [{ name: A, alternate: a }]', 'cannot be its own alternate'],
  ['- a', 'a workload must be a mapping'],
  ['streams: [{ name: S, timezone: Mars/Base, jobs: [] }]', 'unknown time zone "Mars/Base"'],
  ['streams: [{ name: S, validTo: 2027-02-30, jobs: [] }]', 'there is no such date as 2027-02-30'],
  [
    'streams: [{ name: S, jobs: [] }]\n---\nstreams: [{ name: s, jobs: [] }]',
    'w.yaml:3:13: stream "s" is also defined at w.yaml:1',
  ],
])('%j is refused', (content, message) => {
  expect(messages(content)).toEqual([expect.stringContaining(message)]);
});

test('a script that YAML would join or cut short gets a warning', () => {
  expect(messages(withJobs('- name: A', '  run:', '    echo one', '    echo two'))).toEqual([
    expect.stringContaining('6:11: warning: YAML joins these lines'),
  ]);
  expect(messages(withJobs('- name: A', '  run: echo run #5 done'))).toEqual([
    expect.stringContaining('warning: YAML takes the rest of this line'),
  ]);
  expect(messages(withJobs('- name: A', '  run: echo run # a comment'))).toEqual([]);
});

test('several errors come in one pass, in the order of the file', () => {
  const found = messages(
    withJobs('- { name: A, run: x, cdw: / }', '- { name: B, run: x, nice: high }', '- { name: C, type: x, with: {} }'),
  );
  expect(found.map((message) => message.split(':')[1])).toEqual(['4', '5', '6']);
});

test('deep nesting and multiplying aliases are refused', () => {
  expect(messages('['.repeat(1_000_000))[0]).toMatch('nested more than 32 deep');
  expect(messages('a: &a [*a]')[0]).toMatch('nested more than 32 deep');
  const levels = Array.from({ length: 12 }, (_, level) => `l${level + 1}: &l${level + 1} [${`*l${level},`.repeat(9)}]`);
  expect(messages([`l0: &l0 ${'x'.repeat(1000)}`, ...levels].join('\n'))[0]).toMatch(
    'aliases make this workload too large',
  );
});

test('any text in a script or a variable survives YAML and JSON', () => {
  const text = fc.string({ unit: 'binary', minLength: 1 }).filter((value) => !/[\0\uFEFF]/.test(value));
  fc.assert(
    fc.property(text, text, fc.constantFrom(JSON.stringify, stringify), (run, value, write) => {
      const workload = { streams: [{ name: 'S', jobs: [{ name: 'J', run, env: { V: value } }] }] };
      expect(read(write(workload)).workload).toEqual(workload);
    }),
  );
});

test('a damaged file gives a workload or a placed error, never an exception', () => {
  const valid = withJobs('- &a { name: A, run: "x", env: { B: 1 } }', '- <<: *a', '  name: B', '  follows: [A]');
  const edit = fc.tuple(
    fc.nat(valid.length),
    fc.nat(3),
    fc.constantFrom(...'[]{}:,*&!|>"\'#-?%\n\t ', '', '__proto__', '<<', '---'),
  );
  fc.assert(
    fc.property(fc.array(edit, { maxLength: 5 }), (edits) => {
      const { workload, diagnostics } = read(
        edits.reduce((text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut), valid),
      );
      expect(diagnostics.some(({ severity, line }) => severity === 'error' && line >= 1)).toBe(workload === undefined);
    }),
    { numRuns: 1000 },
  );
});
