import { escape } from '../messages/message.ts';
import { requireName, type ObjectName } from '../system/names.ts';
import { expressionOf, VARIABLE } from './expression.ts';
import type { Frame } from './frame.ts';
import { valueOf, type Operand } from './functions.ts';
import type { Item } from './items.ts';
import type { Parameter, Statement } from './parse.ts';
import { Unsupported, type Bound, type Signature } from './signature.ts';
import { ClError } from './source-lines.ts';
import { asInteger, asText, withoutBlanks, type Value } from './values.ts';
import { Variable } from './variable.ts';

/** The parameters of a command that is running, read in the way that the command wants each. */
export class Arguments {
  constructor(
    private readonly statement: Statement,
    private readonly signature: Signature,
    private readonly bound: Bound,
    private readonly frame: Frame,
  ) {}

  has(keyword: string): boolean {
    return this.bound.has(keyword);
  }

  parameter(keyword: string): Parameter {
    return this.bound.get(keyword) ?? { items: [], place: this.statement.place };
  }

  value(keyword: string): Value | undefined {
    const parameter = this.bound.get(keyword);
    return parameter && valueOf(expressionOf(parameter)(this.frame));
  }

  /** Without trailing blanks. For a parameter with choices, the default is the first. */
  text(keyword: string, otherwise?: string): string {
    const { choices } = this.signature.get(keyword) ?? {};
    const text = this.has(keyword) ? this.textOf(this.parameter(keyword).items) : (otherwise ?? choices?.[0] ?? '');
    if (choices?.includes(text) === false) throw this.unsupported(keyword, text);
    return text;
  }

  /** Undefined if it is left out, or is one of the special values. */
  stated(keyword: string, ...special: string[]): string | undefined {
    const text = this.has(keyword) ? this.text(keyword) : undefined;
    return text === undefined || special.includes(text) ? undefined : text;
  }

  /** A path keeps its letter case even without apostrophes. */
  path(keyword: string): string {
    const [only] = this.parameter(keyword).items;
    return only?.kind === 'word' && !only.text.includes('&') ? only.written : this.text(keyword);
  }

  number(keyword: string, least: number, most: number, otherwise = least): number {
    const number = this.has(keyword) ? asInteger(this.text(keyword)) : otherwise;
    if (number < least || number > most) throw this.fault(keyword, `must be from ${least} to ${most}`);
    return number;
  }

  name(keyword: string): string {
    return requireName(this.text(keyword));
  }

  /** `LIBRARY/NAME`. Neither part is checked here. */
  object(keyword: string, library = '*LIBL', otherwise = ''): ObjectName {
    const [first = '', second, ...more] = this.text(keyword, otherwise).split('/');
    if (more.length > 0) throw this.fault(keyword, 'must be NAME or LIBRARY/NAME');
    return second === undefined ? { library, name: first } : { library: first, name: second };
  }

  /** Each element of a list. A list within it is given as its own elements. */
  list(keyword: string): string[] {
    const flat = (items: readonly Item[]): string[] =>
      items.flatMap((item) => (item.kind === 'group' && item.name === '' ? flat(item.items) : this.textOf([item])));
    return flat(this.parameter(keyword).items);
  }

  operandOf(item: Item): Operand {
    return expressionOf({ items: item.kind === 'group' && item.name === '' ? item.items : [item], place: item.place })(
      this.frame,
    );
  }

  /** Undefined if it is left out. */
  target(keyword: string): Variable | undefined {
    const parameter = this.bound.get(keyword);
    const target = parameter && expressionOf(parameter)(this.frame);
    if (target !== undefined && !(target instanceof Variable)) throw this.fault(keyword, 'must be a variable');
    return target;
  }

  /** Sets each of these that names a variable. */
  give(values: Record<string, Value | (() => Value)>): void {
    for (const [keyword, value] of Object.entries(values))
      this.target(keyword)?.set(typeof value === 'function' ? value() : value);
  }

  /** Unlike `give`, refuses to cut text. */
  giveWhole(keyword: string, value: Value): void {
    const target = this.target(keyword);
    if (
      typeof value === 'string' &&
      target?.shape.type === '*CHAR' &&
      withoutBlanks(value).length > target.shape.length
    )
      throw escape('CPF0819', withoutBlanks(value));
    target?.set(value);
  }

  fault(keyword: string, what: string): ClError {
    return new ClError(`${keyword} of ${this.statement.name} ${what}`, this.parameter(keyword).place);
  }

  unsupported(keyword: string, value: string): Unsupported {
    return new Unsupported(`${keyword}(${value}) of ${this.statement.name}`, this.parameter(keyword).place);
  }

  textOf(items: readonly Item[]): string {
    const [only] = items;
    const place = only?.place ?? this.statement.place;
    // In &LIB/&NAME the slash does not divide.
    if (items.length === 1 && only?.kind === 'word' && /^[^-+|!]*$|^[^&]*$/.test(only.text))
      return only.text.replace(VARIABLE, (name) => withoutBlanks(asText(this.frame.variable(name, place).get())));
    return withoutBlanks(asText(valueOf(expressionOf({ items, place })(this.frame))));
  }
}
