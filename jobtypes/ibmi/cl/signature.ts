import type { Parameter, Statement } from './parse.ts';
import { ClError, type Place } from './source-lines.ts';

/** CL that a real system may well run, and this one does not. */
export class Unsupported extends ClError {
  constructor(
    readonly what: string,
    place: Place,
  ) {
    super(`${what} is not supported by Outrider's emulation`, place);
  }
}

export interface Rule {
  readonly isPositional: boolean;
  readonly isRequired: boolean;
  /** It is taken, and has no meaning in the emulation. */
  readonly isInert: boolean;
  /** The values that it may have. The first is the default. */
  readonly choices?: readonly string[];
}
export type Signature = ReadonlyMap<string, Rule>;
export type Bound = ReadonlyMap<string, Parameter>;

const signatures = new Map<string, Signature>();

/**
 * Reads a command's parameters from a line such as `LIB! TYPE=*PROD|*TEST ; TEXT~`. Those before the semicolon can be
 * given by position. `!` is required, `~` has no effect, and `-` before a name holds the place of one that is not supported.
 */
export function signatureOf(line: string): Signature {
  const read = (words: string, index: number): [string, Rule][] =>
    (words.match(/\S+/g) ?? []).map((word) => {
      const [, name = '', mark, choices] = /^([^!~=]+)([!~]?)(?:=(.*))?$/.exec(word) ?? [];
      return [
        name,
        { isPositional: index === 0, isRequired: mark === '!', isInert: mark === '~', choices: choices?.split('|') },
      ];
    });
  const signature = signatures.get(line) ?? new Map(line.split(';').flatMap(read));
  signatures.set(line, signature);
  return signature;
}

/** Gives each value its keyword. What is not supported goes to `refuse`, which may throw it. */
export function bind(statement: Statement, signature: Signature, refuse: (fault: Unsupported) => void = raise): Bound {
  const { name, positional, keywords, place } = statement;
  const order = [...signature].flatMap(([keyword, { isPositional }]) =>
    isPositional ? keyword.replace(/^-/, '') : [],
  );
  const bound = new Map(keywords);
  for (const [index, parameter] of positional.entries()) {
    const keyword = order[index];
    if (parameter === undefined) continue;
    if (keyword === undefined) {
      const most = order.length > 0 ? `only ${order.join(', ')} by position` : 'no values by position';
      throw new ClError(
        `${name} takes ${most}; give this one its keyword, or put an expression in parentheses`,
        parameter.place,
      );
    }
    if (bound.has(keyword)) throw new ClError(`${keyword} is given twice`, parameter.place);
    bound.set(keyword, parameter);
  }
  for (const [keyword, { items, place: where }] of bound) {
    const [rule, [only]] = [signature.get(keyword), items];
    if (only === undefined) bound.delete(keyword);
    else if (rule === undefined) refuse(new Unsupported(`Parameter ${keyword} of ${name}`, where));
    else if (only.kind === 'word' && !only.text.startsWith('&') && rule.choices?.includes(only.text) === false)
      refuse(new Unsupported(`${keyword}(${only.text}) of ${name}`, where));
  }
  for (const [keyword, { isRequired }] of signature)
    if (isRequired && !bound.has(keyword)) throw new ClError(`${name} needs its parameter ${keyword}`, place);
  return bound;
}

function raise(fault: Unsupported): never {
  throw fault;
}
