import { quote } from './names.ts';

const COMPARISONS = {
  '<': (code: number, value: number) => code < value,
  '<=': (code: number, value: number) => code <= value,
  '>': (code: number, value: number) => code > value,
  '>=': (code: number, value: number) => code >= value,
  '=': (code: number, value: number) => code === value,
  '==': (code: number, value: number) => code === value,
  '!=': (code: number, value: number) => code !== value,
  '<>': (code: number, value: number) => code !== value,
};

export type Condition =
  | { kind: 'compare'; operator: keyof typeof COMPARISONS; value: number }
  | { kind: 'not'; operand: Condition }
  | { kind: 'chain'; first: Condition; rest: { operator: 'AND' | 'OR'; operand: Condition }[] };

export type ParsedCondition = { kind: 'parsed'; condition: Condition } | { kind: 'malformed'; message: string };

const MAX_NESTING = 32;

/** Reads `RC <= 4 OR (RC > 7 AND NOT RC = 9)`. */
export function parseCondition(text: string): ParsedCondition {
  try {
    const parser = new Parser(text);
    const condition = parser.chain(0);
    parser.take(/^$/, 'AND, OR or the end');
    return { kind: 'parsed', condition };
  } catch (error) {
    if (error instanceof SyntaxError) return { kind: 'malformed', message: error.message };
    throw error;
  }
}

/** AND and OR bind equally and apply from left to right, as in IBM Workload Scheduler. */
export function holds(condition: Condition, returnCode: number): boolean {
  switch (condition.kind) {
    case 'compare':
      return COMPARISONS[condition.operator](returnCode, condition.value);
    case 'not':
      return !holds(condition.operand, returnCode);
    case 'chain':
      return condition.rest.reduce(
        (left, { operator, operand }) =>
          operator === 'AND' ? left && holds(operand, returnCode) : left || holds(operand, returnCode),
        holds(condition.first, returnCode),
      );
  }
}

/** An AND after an OR is the one shape that most languages would read differently. */
export function hasAndAfterOr(condition: Condition): boolean {
  if (condition.kind === 'compare') return false;
  if (condition.kind === 'not') return hasAndAfterOr(condition.operand);
  const { first, rest } = condition;
  return (
    rest.some(({ operator }, index) => operator === 'AND' && rest[index - 1]?.operator === 'OR') ||
    [first, ...rest.map(({ operand }) => operand)].some(hasAndAfterOr)
  );
}

class Parser {
  readonly #tokens: RegExpExecArray[];
  #next = 0;

  constructor(text: string) {
    this.#tokens = [...text.toUpperCase().matchAll(/[A-Z]+|[-+]?\d+|<=|>=|<>|[!=]=|\S|$/g)];
  }

  chain(depth: number): Condition {
    const first = this.#operand(depth);
    const rest = [];
    for (let operator; (operator = this.#accept(/^(AND|OR)$/));) {
      rest.push({ operator: operator as 'AND' | 'OR', operand: this.#operand(depth) });
    }
    return rest.length === 0 ? first : { kind: 'chain', first, rest };
  }

  take(pattern: RegExp, expected: string): string {
    const taken = this.#accept(pattern);
    if (taken !== undefined) return taken;
    const token = this.#tokens[this.#next];
    const found = token?.[0] ? `${quote(token[0])} at character ${token.index + 1}` : 'the end';
    throw new SyntaxError(`expected ${expected}, found ${found}`);
  }

  #operand(depth: number): Condition {
    if (depth > MAX_NESTING) throw new SyntaxError(`it is nested more than ${MAX_NESTING} deep`);
    if (this.#accept(/^NOT$/)) return { kind: 'not', operand: this.#operand(depth + 1) };
    if (this.#accept(/^\($/)) {
      const inner = this.chain(depth + 1);
      this.take(/^\)$/, 'AND, OR or ")"');
      return inner;
    }
    this.take(/^RC$/, 'RC, NOT or "("');
    const operator = this.take(/^([<>=]=?|!=|<>)$/, 'one of < <= > >= = != <>') as keyof typeof COMPARISONS;
    const value = Number(this.take(/^[-+]?\d+$/, 'a whole number'));
    if ((value | 0) !== value) throw new SyntaxError(`${value} is outside the range of a 32-bit return code`);
    return { kind: 'compare', operator, value };
  }

  #accept(pattern: RegExp): string | undefined {
    const token = this.#tokens[this.#next]?.[0];
    if (token === undefined || !pattern.test(token)) return undefined;
    this.#next += 1;
    return token;
  }
}
