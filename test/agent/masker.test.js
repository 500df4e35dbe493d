import { spawnSync } from 'node:child_process';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { Masker, maskText } from '../../agent/secrets/masker.ts';
import { needs } from '../support/needs.js';

function inPieces(secrets, bytes, lengths) {
  const masker = new Masker(secrets);
  let offset = 0;
  const parts = [...lengths, Infinity].map((length) => masker.push(bytes.subarray(offset, (offset += length))));
  return Buffer.concat([...parts, masker.end()]).toString();
}

test.each([
  [['hunter2'], 'pw=hunter2, again hunter2.', 'pw=***, again ***.'],
  [['abcdefgh', 'efghijkl'], '<abcdefghijkl>', '<***>'],
  [['aab'], 'aaab aa', 'a*** aa'],
  [['$ecret"'], 'x$ecret"y', 'x***y'],
  [['hunter2'], 'hunter hunter3 hunte', 'hunter hunter3 hunte'],
])('%j in %j gives %j', (secrets, text, masked) => {
  expect(maskText(text, secrets)).toBe(masked);
});

test("a secret's lines are masked in the job's declared encoding too", () => {
  const masker = new Masker(['Größe-eins\nÄrger-zwei'], 'latin1');
  expect(String(masker.push(Buffer.from('> Größe-eins\n> Ärger-zwei\n|', 'latin1')))).toBe('> ***\n> ***\n|');
});

test('only what could begin a secret is held back, and not past the end of a line', () => {
  const masker = new Masker(['dragonfly']);
  expect(
    ['started\n', 'a drag', 'on!', ' dragonfl', 'y'].map((text) => String(masker.push(Buffer.from(text)))),
  ).toEqual(['started\n', 'a ', 'dragon!', ' ', '***']);
});

test('the output does not depend on how the input is split, and never holds a secret', () => {
  const letters = (options) => fc.string({ unit: fc.constantFrom(...'abAB1 \n\'"\\é'), ...options });
  const secret = letters({ minLength: 1, maxLength: 12 }).filter((text) => text.trim() !== '');
  fc.assert(
    fc.property(
      fc.array(secret, { minLength: 1, maxLength: 3 }),
      fc.array(fc.oneof(letters(), fc.nat())),
      fc.array(fc.nat(7), { size: 'large' }),
      (secrets, parts, lengths) => {
        const text = parts.map((part) => (typeof part === 'number' ? secrets[part % secrets.length] : part)).join('');
        const masked = maskText(text, secrets);
        expect(inPieces(secrets, Buffer.from(text), lengths)).toBe(masked);
        expect(secrets.filter((value) => masked.includes(value))).toEqual([]);
      },
    ),
    { numRuns: 150 },
  );
});

test('bytes that hold no secret pass unchanged', () => {
  fc.assert(
    fc.property(fc.uint8Array({ size: 'large' }), (bytes) => {
      const masker = new Masker(['correct horse battery']);
      expect(Buffer.concat([masker.push(bytes), masker.end()])).toEqual(Buffer.from(bytes));
    }),
  );
});

// Every run of letters in these is distinctive, so that any one left in the output is a leak.
const SECRETS = [
  'Zq7xKw9Vbn4Rt2Lm',
  `Zq7xKw'9Vbn4R"t2LmJy$Hd5FgP\`u8WcXe`,
  '  Zq7xKw   9Vbn4R\tt2LmJy ',
  'Zq7xKw\\n9Vbn4R\\\\t2LmJy\\cHd5FgP',
  'Zq7xKw%s9Vbn4R%dt2LmJy%',
  'Zq7xKw/9Vbn4R+t2LmJy&Hd5FgP<u8WcXe>=?#*(!)~',
  'Zq7xKwé9Vbn4R€t2LmJy',
  '-----BEGIN KEY-----\nZq7xKw9Vbn4Rt2LmJyHd5FgPu8WcXeZq7xKw9Vbn4Rt2LmJyHd5FgPu8WcXe+/12\r\n  t2LmJyHd5FgP==\n-----END KEY-----',
];
const LEAK = /Zq7x|9Vbn|t2Lm|Hd5F|u8Wc/i;

const MASKERS = new Map(SECRETS.map((secret) => [secret, new Masker([secret])]));

const IN_ANY_SHELL = [
  'echo "$S"',
  'echo $S',
  'printf "%s\\n" $S',
  'printf -- "$S"',
  'printf "%b" "$S"',
  'cat <<END\n$S\nEND',
  'env',
  'set',
  'export -p',
  'set -x; : "$S"; T=$S; : "prefix $S suffix"',
  'printf "%s\\n" "$S" | while read line; do echo "$line"; done',
  'echo "$S" | tr a-z A-Z',
  'printf %s "$S" | fold -w 10',
  'printf "%s\\n" "$S" | sed "s/^/> /"',
  'ls -- "$S"',
  '"./$S"',
  'cd -- "$S"',
];

function expectMasked(shell, commands, env = {}) {
  const script = `exec 2>&1\n${commands.map((command) => `(${command}\n); printf '\\n@@@'`).join('\n')}`;
  for (const S of SECRETS) {
    const options = { env: { PATH: process.env.PATH, LANG: 'C.UTF-8', S, ...env } };
    const { stdout } = spawnSync(shell[0], [...shell.slice(1), '-c', script], options);
    const [printed, masked] = [stdout, MASKERS.get(S).push(stdout)].map((bytes) => String(bytes).split('\n@@@'));
    commands.forEach((command, index) => {
      expect(`${command} printed ${printed[index]}`).toMatch(LEAK);
      expect(`${command} gave ${masked[index]}`).not.toMatch(LEAK);
    });
  }
}

describe('a value is masked as real tools print it', () => {
  for (const shell of [['dash'], ['bash'], ['busybox', 'sh'], ['mksh'], ['ksh93']]) {
    needs(shell[0])(`in ${shell[0]}`, () => {
      expectMasked(shell, IN_ANY_SHELL);
    });
  }

  needs('bash')("in bash's own quoting, in any locale", () => {
    const commands = ['printf %q "$S"', 'declare -p S', 'echo "${S@Q}"', 'echo -e "$S"', 'set -x; : "$S"'];
    for (const LANG of ['C', 'C.UTF-8']) expectMasked(['bash'], commands, { LANG });
  });

  test('in JSON and in URLs', () => {
    const source =
      'const { S } = process.env; console.log(JSON.stringify({ S }), encodeURIComponent(S), String(new URLSearchParams({ S })), [S])';
    expectMasked(['sh'], [`'${process.execPath}' -e '${source}'`]);
  });

  needs('base64', 'od')('in base64 at any alignment and line break, and in hex', () => {
    for (const S of SECRETS) {
      const print = (command) =>
        String(spawnSync('sh', ['-c', command], { env: { PATH: process.env.PATH, S } }).stdout);
      const wrapped = (prefix) =>
        Buffer.from(`${'.'.repeat(prefix)}${S}...`)
          .toString('base64')
          .replace(/.{76}/g, '$&\n');
      const masked = maskText(Array.from({ length: 60 }, (_, prefix) => wrapped(prefix)).join('|'), [S]);
      masked.split('|').forEach((text, prefix) => {
        // What is left is the prefix and the suffix, and at most a few digits at the edges.
        expect(text.replace(/[\n*=]/g, '').length).toBeLessThanOrEqual(Math.ceil(((prefix + 3) * 4) / 3) + 5);
      });
      for (const command of [
        'printf %s "$S" | base64',
        'printf "%s\\n" "$S" | base64',
        'printf %s "$S" | od -An -v -tx1',
      ]) {
        expect(maskText(print(command), [S]).trim()).toBe('***');
      }
    }
  });
});
