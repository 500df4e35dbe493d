import { expressionOf, type Expression } from './expression.ts';
import { statementOf, type Parameter, type Statement } from './parse.ts';
import type { Label, Step } from './program.ts';
import { bind, signatureOf, Unsupported, type Bound } from './signature.ts';
import { ClError, type Place } from './source-lines.ts';

export interface Loop {
  readonly labels: readonly string[];
  readonly again: Label;
  readonly after: Label;
}

const MAX_DEPTH = 100;

/** Reads a program's statements in order, and gathers the steps that they become. */
export class Emitter {
  readonly steps: Step[] = [];
  /** The loops that the current statement is in, outermost first. */
  readonly loops: Loop[] = [];
  readonly #labels = new Map<string, Label & { usedAt?: Place }>();
  #at = 0;
  #depth = 0;
  #takesMonitors = true;

  constructor(
    private readonly statements: readonly Statement[],
    private readonly compileOne: (statement: Statement, emitter: Emitter) => void,
  ) {}

  get isDone(): boolean {
    return this.#at >= this.statements.length;
  }

  /** The next statement, if it has one of these names. */
  take(...names: string[]): Statement | undefined {
    return names.includes(this.statements[this.#at]?.name ?? '') ? this.#advance() : undefined;
  }

  takeMonitor(): Statement | undefined {
    return this.#takesMonitors ? this.take('MONMSG') : undefined;
  }

  comes(name: string): boolean {
    return this.statements[this.#at]?.name === name;
  }

  next(): void {
    const statement = this.#advance();
    if (statement) this.#compile(statement, true);
  }

  /** Compiles up to the statement that ends a block, and returns that. */
  until(end: string, opener: Statement): Statement {
    for (;;) {
      const last = this.take(end);
      if (last) return last;
      if (this.isDone || this.comes('ENDPGM')) throw new ClError(`this ${opener.name} has no ${end}`, opener.place);
      this.next();
    }
  }

  /** Compiles the command in a THEN, CMD or EXEC. */
  embedded(parameter: Parameter | undefined, { takesMonitors = this.#takesMonitors } = {}): void {
    if (parameter) this.#compile(statementOf(parameter.items, parameter.place), takesMonitors);
  }

  emit(step: Step): void {
    this.steps.push(step);
  }

  jump(to: Label, place: Place): void {
    this.emit({ kind: 'jump', to, place });
  }

  mark(label: Label): void {
    label.at = this.steps.length;
  }

  /** A subroutine's name has a prefix, to keep it apart from labels. */
  labelNamed({ items: [item], place }: Parameter, prefix = ''): Label {
    const label = this.#label(prefix + (item?.kind === 'word' ? item.text : ''));
    label.usedAt ??= place;
    return label;
  }

  define(name: string, place: Place): void {
    if (this.#label(name).at !== undefined) throw new ClError(`${name} is defined twice`, place);
    this.mark(this.#label(name));
  }

  finish(): void {
    for (const [name, { at, usedAt }] of this.#labels)
      if (usedAt && at === undefined)
        throw new ClError(`there is no ${name.includes(' ') ? '' : 'label '}${name}`, usedAt);
  }

  #label(name: string): Label & { usedAt?: Place } {
    const label = this.#labels.get(name) ?? {};
    this.#labels.set(name, label);
    return label;
  }

  #advance(): Statement | undefined {
    const statement = this.statements[this.#at++];
    for (const label of statement?.labels ?? []) if (statement) this.define(label, statement.place);
    return statement;
  }

  #compile(statement: Statement, takesMonitors: boolean): void {
    if ((this.#depth += 1) > MAX_DEPTH)
      throw new ClError(`commands are nested more than ${MAX_DEPTH} deep`, statement.place);
    const before = this.#takesMonitors;
    this.#takesMonitors = takesMonitors;
    this.compileOne(statement, this);
    this.#takesMonitors = before;
    this.#depth -= 1;
  }
}

export function parametersOf(statement: Statement, takes: string): Bound {
  return bind(statement, signatureOf(takes));
}

/** A function that is not supported fails when it is reached, as a command does. */
export function expressionIn(parameter: Parameter | undefined): Expression {
  try {
    return parameter ? expressionOf(parameter) : () => '';
  } catch (error) {
    if (!(error instanceof Unsupported)) throw error;
    return () => {
      throw error;
    };
  }
}
