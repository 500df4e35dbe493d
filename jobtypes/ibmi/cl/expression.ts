import type { Frame } from './frame.ts';
import { FUNCTIONS, valueOf, type Operand } from './functions.ts';
import type { Item } from './items.ts';
import { OPERATORS, sum } from './operators.ts';
import type { Parameter } from './parse.ts';
import { Unsupported } from './signature.ts';
import { ClError, type Place } from './source-lines.ts';
import { asNumber, asTruth, parseDecimal, textIn, truth, whole } from './values.ts';

export type Expression = (frame: Frame) => Operand;

type Token = { readonly place: Place } & ({ readonly symbol: string } | { readonly operand: Expression });

export const VARIABLE = /&[A-Z$#@][A-Z0-9$#@_]*/g;
// Symbols need no blanks around them. A word operator has them, and so is a whole word.
const PIECES =
  /&[A-Z$#@][\w$#@]*|[|!][|!<>]|[¬^<>]=|[¬^][<>]|<>|[-+/=<>¬^|&]|(?<!^)\*(?![A-Z])|^\*(?=[\d&%]|$)|.[^-+*/=<>¬^|!&]*/gy;
const NOT = ['*NOT', '¬', '^'];
const MAX_OPERATORS = 2000;
const compiled = new WeakMap<readonly Item[], Expression>();

/** Turns a parameter into a function, once. Throws a ClError if it is no expression. */
export function expressionOf({ items, place }: Parameter): Expression {
  const expression = compiled.get(items) ?? parse(items, place);
  compiled.set(items, expression);
  return expression;
}

function parse(items: readonly Item[], start: Place): Expression {
  const [only] = items;
  // Alone, a word such as PAY/CLOSE, A-1 or *NONE is text.
  if (items.length === 1 && only?.kind === 'word' && !only.text.includes('&')) return constant(only.text);
  const tokens = items.flatMap(tokensOf);
  if (tokens.length > MAX_OPERATORS) throw new ClError(`the expression has more than ${MAX_OPERATORS} parts`, start);
  let at = 0;

  const operand = (): Expression => {
    const token = tokens[at++];
    if (token === undefined) throw new ClError('a value is missing', tokens.at(-1)?.place ?? start);
    if ('operand' in token) return token.operand;
    if (!['+', '-', ...NOT].includes(token.symbol))
      throw new ClError(`a value is missing before ${token.symbol}`, token.place);
    const inner = operand();
    if (NOT.includes(token.symbol)) return (frame) => truth(!asTruth(valueOf(inner(frame))));
    return (frame) => sum(whole(0), asNumber(valueOf(inner(frame))), token.symbol === '-' ? -1n : 1n);
  };

  const operation = (least: number): Expression => {
    let left = operand();
    for (let token; (token = tokens[at]);) {
      const operator = 'symbol' in token ? OPERATORS.get(token.symbol) : undefined;
      if (operator === undefined)
        throw new ClError('an operator is missing here; put text with blanks in apostrophes', token.place);
      if (operator.binding < least) break;
      at += 1;
      const [first, second] = [left, operation(operator.binding + 1)];
      left = (frame) => operator.apply(valueOf(first(frame)), valueOf(second(frame)));
    }
    return left;
  };
  return operation(0);
}

function tokensOf(item: Item): Token[] {
  const { place } = item;
  if (item.kind === 'word') return piecesOf(item.text, place);
  if (item.kind !== 'group') {
    const text = item.kind === 'hex' ? textIn(Buffer.from(item.text, 'hex')) : item.text;
    return [{ place, operand: () => text }];
  }
  const [, before = '', name] = /^(.*?)(%[A-Z]+)?$/.exec(item.name) ?? [];
  const operand = name === undefined ? parse(item.items, place) : callOf(name, item.items, place);
  return [...piecesOf(before, place), { place, operand }];
}

function piecesOf(word: string, { line, column }: Place): Token[] {
  return [...word.matchAll(PIECES)].map(({ 0: piece, index }) => {
    const place = { line, column: column + index };
    if (OPERATORS.has(piece) || NOT.includes(piece)) return { place, symbol: piece };
    return { place, operand: piece.startsWith('&') ? (frame) => frame.variable(piece, place) : constant(piece) };
  });
}

function callOf(name: string, items: readonly Item[], place: Place): Expression {
  const builtIn = FUNCTIONS[name];
  if (builtIn === undefined) throw new Unsupported(`Function ${name}`, place);
  const [least, most] = builtIn.takes;
  if (items.length < least || items.length > most)
    throw new ClError(
      `${name} takes ${least === most ? least : `${least} to ${most}`} values, not ${items.length}`,
      place,
    );
  const operands = items.map((item) => parse([item], item.place));
  return (frame) =>
    builtIn.apply(
      operands.map((operand) => operand(frame)),
      frame,
    );
}

function constant(word: string): Expression {
  const value = parseDecimal(word) ?? word;
  return () => value;
}
