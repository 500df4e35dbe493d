import { quote } from './names.ts';

const FLAGS = ['d', 'e', 'f', 'r', 's', 'w', 'x'] as const;
export type FileFlag = (typeof FLAGS)[number];

/** Alternatives, each a list of tests that must all hold. As in test(1), -a binds more tightly than -o. */
export type FileTest = { readonly flag: FileFlag; readonly negated: boolean }[][];

/** Reads `-s %p -a ! -w %p`, with or without parentheses round it. Returns what is wrong with anything else. */
export function parseFileTest(text = '-f'): FileTest | string {
  const words = text
    .trim()
    .replace(/^\((.*)\)$/s, '$1')
    .trim()
    .toLowerCase()
    .split(/\s+/);
  const test: FileTest = [[]];
  for (;;) {
    const negated = words[0] === '!' && words.shift() === '!';
    const word = words.shift() ?? '';
    const flag = FLAGS.find((letter) => `-${letter}` === (word === 'notempty' ? '-s' : word));
    if (flag === undefined)
      return `expected one of ${FLAGS.map((letter) => `-${letter}`).join(' ')} or notempty, found ${word ? quote(word) : 'the end'}`;
    test.at(-1)?.push({ flag, negated });
    if (/^(["']?)%p\1$/.test(words[0] ?? '')) words.shift();
    const operator = words.shift();
    if (operator === undefined) return test;
    if (operator === '-o') test.push([]);
    else if (operator !== '-a') return `expected %p, -a or -o, found ${quote(operator)}`;
  }
}

export function passes(test: FileTest, holds: (flag: FileFlag) => boolean): boolean {
  return test.some((all) => all.every(({ flag, negated }) => holds(flag) !== negated));
}
