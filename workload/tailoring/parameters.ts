import { quote } from '../names.ts';
import { Fault } from './fault.ts';

/** The parameters on one line of a directive, without the comment after them. `depth` counts open parentheses. */
export function parameterText(text: string, depth: number): { text: string; depth: number } {
  let [kept, previous, open, isQuoted] = ['', ',', depth, false];
  for (const { 0: token, index } of text.matchAll(/\s+|[^\s'()=,]+|./gs)) {
    if (token === "'" && (isQuoted || previous === '(' || previous === "'")) isQuoted = !isQuoted;
    else if (!isQuoted && token === '(') open += 1;
    else if (!isQuoted && token === ')') open -= 1;
    else if (!isQuoted && open <= 0 && token.trim() === '') {
      // A parameter that lacks its comma stays, and is refused: as a comment it would be lost.
      const rest = text.slice(index + token.length, index + token.length + 40);
      if (previous === ',' || previous === '=' || /^[=,(]/.test(rest)) continue;
      if (!/^\w+=/.test(rest)) break;
    }
    kept += token;
    if (token.trim() !== '') previous = token;
  }
  return { text: kept.trimEnd(), depth: open };
}

/** Keywords in upper case, with their values as written. */
export function parametersOf(text: string): [keyword: string, value: string][] {
  if (text === '') return [];
  return splitAtCommas(text).map((parameter) => {
    const [, keyword, value] = /^(\w+)=(.+)$/s.exec(parameter) ?? [];
    if (keyword === undefined || value === undefined)
      throw new Fault(`${quote(parameter)} is not a parameter; write KEYWORD=value`);
    if (/^[^\s(]+\s+\w+=/.test(value) || /\)\s+\w+=[^']*$/.test(value.slice(-300)))
      throw new Fault(`a comma is missing in ${quote(parameter)}; put one between parameters`);
    return [keyword.toUpperCase(), value];
  });
}

/** `(A,B)` or `A`. */
export function listIn(value: string): string[] {
  return splitAtCommas(inParentheses(value) ?? value);
}

export function inParentheses(value: string): string | undefined {
  return value.startsWith('(') && value.endsWith(')') ? value.slice(1, -1) : undefined;
}

function splitAtCommas(text: string): string[] {
  const items = [];
  let [start, depth, isQuoted, previous] = [0, 0, false, ''];
  for (let index = 0; index < text.length && depth >= 0; index++) {
    const character = text.charAt(index);
    if (character === "'" && (isQuoted || previous === '(' || previous === "'")) isQuoted = !isQuoted;
    else if (!isQuoted && character === '(') depth += 1;
    else if (!isQuoted && character === ')') depth -= 1;
    else if (!isQuoted && character === ',' && depth === 0) {
      items.push(text.slice(start, index).trim());
      start = index + 1;
    }
    if (character.trim() !== '') previous = character;
  }
  if (isQuoted || depth !== 0)
    throw new Fault(`the ${isQuoted ? 'quotes' : 'parentheses'} in ${quote(text)} do not pair up; close each one`);
  return [...items, text.slice(start).trim()];
}
