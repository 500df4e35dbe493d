import { quote } from '../names.ts';
import { Fault } from './fault.ts';
import { inParentheses, listIn } from './parameters.ts';

export interface Test {
  readonly left: string;
  readonly operator: string;
  readonly right: readonly string[];
}

const MAX_WRITTEN = 256;
const MAX_LEFT = 1024;
const MAX_RIGHT = 44;

/** Reads `(a.OP.b)` or `((a.OP.b),(c.OP.(d,e)))`. */
export function parseComparison(text: string): Test[] {
  if (text.length > MAX_WRITTEN) throw new Fault(`COMP is longer than ${MAX_WRITTEN} characters; shorten it`);
  return listIn(text).map((item) => {
    const test = inParentheses(item) ?? item;
    const [, left, operator, values] = /^([^\s()]+?)\.(EQ|NE|GT|GE|LT|LE)\.(.+)$/i.exec(test) ?? [];
    const right = values === undefined ? [] : listIn(values);
    if (left === undefined || operator === undefined || right.some((value) => /^$|[\s()]/.test(value)))
      throw new Fault(`${quote(test)} is not a comparison; write it as (&ODAY..EQ.5), with EQ, NE, GT, GE, LT or LE`);
    if (right.length > 1 && !/EQ|NE/i.test(operator)) throw new Fault(`${operator} takes one value, not a list`);
    return { left, operator: operator.toUpperCase(), right };
  });
}

export function allHold(tests: readonly Test[], resolve: (text: string) => string): boolean {
  // Every test is resolved, so that an undefined name fails on the first day and not only on some.
  const results = tests.map(({ left, operator, right }) => holds(resolve(left), operator, right.map(resolve)));
  return results.every(Boolean);
}

function holds(left: string, operator: string, right: readonly string[]): boolean {
  if (left.length > MAX_LEFT || right.some(({ length }) => length > MAX_RIGHT))
    throw new Fault(`COMP takes ${MAX_LEFT} characters on the left and ${MAX_RIGHT} on the right; use SUBSTR`);
  if (operator === 'EQ' || operator === 'NE')
    return right.some((pattern) => matches(left, pattern)) === (operator === 'EQ');
  const order = compare(left, right[0] ?? '');
  return order === 0 ? operator.endsWith('E') : order > 0 === operator.startsWith('G');
}

function matches(text: string, pattern: string): boolean {
  let [at, next, star, resume] = [0, 0, -1, 0];
  while (at < text.length) {
    if (pattern[next] === '*') [star, resume] = [next++, at];
    else if (pattern[next] === '%' || pattern[next] === text[at]) [at, next] = [at + 1, next + 1];
    else if (star < 0) return false;
    else [at, next] = [++resume, star + 1];
  }
  return /^\**$/.test(pattern.slice(next));
}

/** Over the length of the shorter text, as on z/OS. */
function compare(left: string, right: string): number {
  for (let index = 0; index < Math.min(left.length, right.length); index++) {
    const order = rank(left.charAt(index)) - rank(right.charAt(index));
    if (order !== 0) return order;
  }
  return 0;
}

// EBCDIC has punctuation first, then lower case, upper case and digits.
function rank(character: string): number {
  return [/[a-z]/, /[A-Z]/, /\d/].findIndex((group) => group.test(character)) * 0x10000 + character.charCodeAt(0);
}
