import { quote } from '../names.ts';
import { parseShift, shifted, type Shift } from './date-arithmetic.ts';
import { Fault } from './fault.ts';
import { inParentheses, listIn } from './parameters.ts';
import type { Scope } from './scope.ts';

export type Expression =
  | { kind: 'text'; text: string }
  | { kind: 'substring'; text: string; start: number; length: number }
  | { kind: 'sum'; left: string; sign: number; right?: string }
  | { kind: 'shift'; shift: Shift };

const MAX_TEXT = 48;
const MAX_POSITION = 60;
const MAX_NUMBER = 99_999;
const SUM = /^(\d+|[&%][A-Z0-9]+\.?)(?:\s*([-+])\s*(\d+|[&%][A-Z0-9]+\.?))?$/i;

/** Reads what follows the equals sign of SETVAR. */
export function parseExpression(value: string): Expression {
  if (/^SUBSTR\(/i.test(value)) return parseSubstring(value.slice('SUBSTR'.length));
  const inner = inParentheses(value)?.trim() ?? '';
  if (/^'.*'$/s.test(inner)) return { kind: 'text', text: inner.slice(1, -1).replaceAll("''", "'") };
  const [, left, sign, right] = SUM.exec(inner) ?? [];
  if (left !== undefined) return { kind: 'sum', left, sign: sign === '-' ? -1 : 1, right };
  if (/^[A-Z]/i.test(inner)) return { kind: 'shift', shift: parseShift(inner) };
  throw new Fault(`SETVAR cannot read ${quote(value)}; write (OYMD+1WD), SUBSTR(&NAME,1,3), (&TA+&TB) or ('text')`);
}

export function evaluate(expression: Expression, scope: Scope): string {
  switch (expression.kind) {
    case 'text': {
      const text = scope.resolve(expression.text);
      if (text.length <= MAX_TEXT) return text;
      throw new Fault(`${quote(text)} is longer than the ${MAX_TEXT} characters that SETVAR takes; use two variables`);
    }
    case 'substring': {
      const { text, start, length } = expression;
      const part = scope.resolve(text).slice(start - 1, start - 1 + length);
      return part.padEnd(length);
    }
    case 'sum': {
      const left = numeral(scope.resolve(expression.left));
      if (expression.right === undefined) return left;
      return numeral(String(Number(left) + expression.sign * Number(numeral(scope.resolve(expression.right)))));
    }
    case 'shift':
      return shifted(expression.shift, scope.context, scope.formats.get(expression.shift.name));
  }
}

function parseSubstring(list: string): Expression {
  const [text = '', ...numbers] = listIn(list);
  const [start = 0, length = 0] = numbers.map((number) => (/^\d+$/.test(number) ? Number(number) : 0));
  if (
    /^[&%]/.test(text) &&
    numbers.length === 2 &&
    Math.min(start, length) >= 1 &&
    Math.max(start, length) <= MAX_POSITION
  )
    return { kind: 'substring', text, start, length };
  throw new Fault(`SUBSTR takes a variable, a start and a length from 1 to ${MAX_POSITION}, as in SUBSTR(&NAME,1,3)`);
}

function numeral(text: string): string {
  if (/^\d+$/.test(text.trim()) && Number(text) <= MAX_NUMBER) return text.trim();
  throw new Fault(`SETVAR counts with whole numbers from 0 to ${MAX_NUMBER}, and ${quote(text)} is not one`);
}
