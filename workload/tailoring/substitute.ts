import { Fault } from './fault.ts';

/** The characters that start a reference. */
export interface Signs {
  readonly simple: string;
  /** Directly after a name, it makes a compound variable. */
  readonly compound?: string;
  readonly tabular?: string;
  /** Whether a compound may start with two signs, as `&%NAME` does in a SCRPTLIB member. */
  readonly stacks?: boolean;
}

export interface Value {
  readonly text: string;
  readonly column?: number;
}

export interface Values {
  /** Undefined leaves the reference as it is written. */
  lookUp(name: string): Value | undefined;
  /** Counts characters that are added to the member. */
  spend(length: number): void;
}

interface Part {
  /** With the column of a tabular variable. */
  readonly sign: string;
  readonly name: string;
}

export const IN_LINES: Signs = { simple: '&', compound: '%', tabular: '?' };
export const IN_VALUES: Signs = { simple: '&', compound: '%' };

const MAX_PARTS = 100;
const NAME = /[A-Za-z][A-Za-z0-9]*/y;
const NAME_REST = /[A-Za-z0-9]*/y;
const COLUMN = /\d{1,2}(?=[A-Za-z])/y;

export function substitute(text: string, signs: Signs, values: Values): string {
  const tabular: Required<Value>[] = [];
  let [result, copied] = ['', 0];
  for (let found = nextReference(text, 0, signs); found; found = nextReference(text, copied, signs)) {
    const { start, parts } = found;
    const { value, rest, end } = resolved(parts, text, found.end, values);
    const [{ sign, name }] = parts;
    result += text.slice(copied, start);
    copied = end;
    if (value && signs.tabular !== undefined && sign.startsWith(signs.tabular)) {
      const column = sign.length > 1 ? Number(sign.slice(1)) : value.column;
      if (!column) throw new Fault(`?${name} has no column; write one, as in ?10${name}, or write ?? for no variable`);
      values.spend(column);
      tabular.push({ text: value.text + rest, column });
      result += ' '.repeat(end - start);
    } else result += (value?.text ?? '') + rest;
  }
  result += text.slice(copied);
  return tabular.length === 0 ? result : placed(result, tabular);
}

export function hasReference(text: string, signs: Signs = IN_LINES): boolean {
  return nextReference(text, 0, signs) !== undefined;
}

function nextReference(
  text: string,
  from: number,
  { simple, compound, tabular, stacks }: Signs,
): { start: number; end: number; parts: [Part, ...Part[]] } | undefined {
  for (let start = from; start < text.length; start++) {
    const first = text.charAt(start);
    if (first !== simple && first !== compound && first !== tabular) continue;
    if (text[start + 1] === first) {
      start += 1;
      continue;
    }
    const sign = first + (first === tabular ? matchAt(COLUMN, text, start + 1) : '');
    const name = matchAt(NAME, text, start + sign.length);
    if (name === '' && !stacks) continue;
    const parts: [Part, ...Part[]] = [{ sign, name }];
    let end = start + sign.length + name.length;
    for (;;) {
      const joint = text.charAt(end);
      const joins = joint === compound || (first === tabular && parts.length === 1 && joint === simple);
      const next = joins ? matchAt(NAME, text, end + 1) : '';
      if (next === '') break;
      parts.push({ sign: joint, name: next });
      end += 1 + next.length;
    }
    if (name !== '' || parts.length > 1) return { start, end, parts };
  }
  return undefined;
}

/** From the right: each value lengthens the name on its left, and each step uses up one period. */
function resolved(
  parts: readonly Part[],
  text: string,
  from: number,
  values: Values,
): { value?: Value; rest: string; end: number } {
  if (parts.length > MAX_PARTS) throw new Fault(`a compound variable has over ${MAX_PARTS} parts; use a NOSCAN block`);
  let [rest, end] = ['', from];
  let value: Value | undefined;
  for (const part of parts.toReversed()) {
    const right = (value?.text ?? '') + rest;
    const head = matchAt(NAME_REST, right, 0);
    const tail = head === right ? matchAt(NAME_REST, text, end) : '';
    const name = part.name + head + tail;
    end += tail.length;
    rest = right.slice(head.length);
    if (head === right && text[end] === '.') [rest, end] = ['.', end + 1];
    value = name === '' ? undefined : values.lookUp(name);
    values.spend(value?.text.length ?? 0);
    rest = value ? rest.replace(/^\./, '') : part.sign + name + rest;
  }
  return { value, rest, end };
}

function placed(line: string, tabular: readonly Required<Value>[]): string {
  let [result, end] = ['', 0];
  for (const { text, column } of tabular.toSorted((a, b) => a.column - b.column)) {
    const start = column - 1;
    if (start < end || line.slice(start, start + text.length).trim() !== '')
      throw new Fault(`a ? variable goes to column ${column}, where the line is not blank; choose another column`);
    result += line.slice(end, start).padEnd(start - end) + text;
    end = start + text.length;
  }
  return (result + line.slice(end)).trimEnd();
}

function matchAt(pattern: RegExp, text: string, index: number): string {
  pattern.lastIndex = index;
  return pattern.exec(text)?.[0] ?? '';
}
