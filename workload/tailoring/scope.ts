import type { VariableDetails, Variables } from '../definitions/library-schemas.ts';
import { didYouMean, nameKey, quote } from '../names.ts';
import { entryNamed } from './any-case.ts';
import type { TailoringContext } from './context.ts';
import { MAX_TABLES } from './directives.ts';
import { Fault } from './fault.ts';
import { searchOrder, tableNamed } from './search-order.ts';
import { IN_VALUES, substitute, type Signs, type Value, type Values } from './substitute.ts';
import { SUPPLIED_NAMES, suppliedValue } from './supplied-variables.ts';

/** How a SCRPTLIB member's VARSUB statement differs from directives. */
export interface Rules {
  readonly signs: Signs;
  readonly leavesUndefined: boolean;
}

const MAX_DEPTH = 50;
const MAX_ADDED = 16 * 1024 * 1024;
/** As a value, it removes the reference. */
const NOTHING = '¬';

/** The variables of one member, as far as it has been read. */
export class Scope implements Values {
  readonly formats = new Map<string, string>();
  readonly temporaries = new Map<string, string>();
  readonly #resolved = new Map<string, Value | undefined>();
  /** For dependent variables: the latest value of each name that has been used. */
  readonly #used = new Map<string, string>();
  readonly #open: string[] = [];
  readonly #rules: Rules | undefined;
  #front: Variables[] = [];
  #searched: Variables[];
  #added = 0;

  constructor(
    readonly context: TailoringContext,
    rules?: Rules,
  ) {
    this.#rules = rules;
    this.#searched = searchOrder([], context);
  }

  search(names: readonly string[]): void {
    this.#searched = searchOrder(names, this.context);
  }

  putFirst(name: string): void {
    const table = tableNamed(name, this.context);
    this.#front = [table, ...this.#front.filter((other) => other !== table)];
    if (this.#front.length > MAX_TABLES) throw new Fault(`TABLE adds at most ${MAX_TABLES} tables; use fewer`);
  }

  resolve(text: string, signs = this.#rules?.signs ?? IN_VALUES): string {
    return substitute(text, signs, this);
  }

  lookUp(name: string): Value | undefined {
    const key = nameKey(name);
    const text = suppliedValue(key, this.context, this.formats.get(key)) ?? this.temporaries.get(key);
    const value = text === undefined ? this.#fromTables(name) : { text };
    this.#used.set(key, value?.text ?? '');
    return value;
  }

  spend(length: number): void {
    this.#added += length;
    if (this.#added > MAX_ADDED)
      throw new Fault('variables and FETCH add over 16 MiB to the member; look for values that repeat one another');
  }

  #fromTables(name: string): Value | undefined {
    if (this.#resolved.has(name)) return this.#resolved.get(name);
    const tables = [...this.#front, ...this.#searched];
    const entry = tables.map((table) => entryNamed(table, name)).find(Boolean);
    if (entry === undefined) {
      if (this.#rules?.leavesUndefined) return undefined;
      const names = [...tables.flatMap((table) => Object.keys(table)), ...this.temporaries.keys(), ...SUPPLIED_NAMES];
      const escape = this.#rules ? 'set VARFAIL(NO)' : 'put the line in a NOSCAN block';
      const hint = name.length > 2 ? didYouMean(name, names) : '';
      throw new Fault(
        `the variable ${quote(name)} is not defined. ${hint}Define it, or if it is not a variable ${escape}`,
      );
    }
    const details = typeof entry.value === 'string' ? { value: entry.value } : entry.value;
    const value = this.#resolved.has(entry.name) ? this.#resolved.get(entry.name) : this.#expand(entry.name, details);
    this.#resolved.set(name, value).set(entry.name, value);
    return value;
  }

  #expand(name: string, details: VariableDetails): Value | undefined {
    if (this.#open.includes(name))
      throw new Fault(
        `variables refer to each other in a loop: ${[...this.#open, name].join(', ')}; give one a plain value`,
      );
    if (this.#open.push(name) > MAX_DEPTH)
      throw new Fault(`variables refer to each other over ${MAX_DEPTH} deep, at ${quote(name)}; shorten the chain`);
    const written = this.#chosen(name, details).trim();
    if (written === '' && details.required)
      throw new Fault(`the variable ${quote(name)} is required, and blank; give it a value`);
    const text = written === NOTHING ? '' : this.resolve(written);
    this.#open.pop();
    return written === '' ? undefined : { text, column: details.column };
  }

  #chosen(name: string, { value, dependsOn }: VariableDetails): string {
    if (dependsOn === undefined) return value;
    const { variable, start = 1, length = Infinity, map } = dependsOn;
    const source = this.#rules ? (this.lookUp(variable)?.text ?? '') : this.#used.get(nameKey(variable));
    if (source === undefined)
      throw new Fault(
        `${quote(name)} depends on ${quote(variable)}, which must come first; use &${variable} earlier, if only in a comment`,
      );
    const key = source.slice(start - 1, start - 1 + length);
    return (Object.hasOwn(map, key) ? map[key] : undefined) ?? value;
  }
}
