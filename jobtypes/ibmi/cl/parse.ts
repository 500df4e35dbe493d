import { itemsOf, type Item } from './items.ts';
import { ClError, logicalLines, oneLine, type Place } from './source-lines.ts';

/** A command as it is written. */
export interface Statement {
  readonly name: string;
  readonly place: Place;
  readonly labels: readonly string[];
  /** Undefined where *N skips one. */
  readonly positional: readonly (Parameter | undefined)[];
  readonly keywords: ReadonlyMap<string, Parameter>;
}

export interface Parameter {
  readonly items: readonly Item[];
  readonly place: Place;
}

export const MAX_SOURCE_BYTES = 4 * 1024 * 1024;
const NAME = '[A-Z$#@][A-Z0-9$#@_]{0,9}';
const LABEL = new RegExp(`^(${NAME}):(.*)`);
const KEYWORD = new RegExp(`^${NAME}$`);
// A command of any other library keeps that in its name, and so is not taken for the system's.
const COMMAND =
  /^(?:(?:QSYS|QSHELL|\*LIBL|\*SYSTEM|\*NLVLIBL)\/)?((?:[A-Z$#@*][\w$#@.]{0,9}\/)?[A-Z$#@][\w$#@.]{0,9})$/;
/** Where these have a command, which may be written without parentheses. */
const COMMAND_POSITION: Record<string, number | undefined> = { IF: 1, WHEN: 1, ELSE: 0, OTHERWISE: 0 };

export function parseSource(source: string): Statement[] {
  if (source.length > MAX_SOURCE_BYTES)
    throw new ClError('the source is over the limit of 4 MiB', { line: 1, column: 1 });
  const statements: Statement[] = [];
  let labels: string[] = [];
  let last: Place = { line: 1, column: 1 };
  for (const line of logicalLines(source)) {
    const [first, ...rest] = itemsOf(line);
    if (first === undefined) continue;
    const [label, items] = withoutLabel(first, rest);
    if (label !== undefined) labels.push(label);
    last = first.place;
    if (items.length === 0) continue;
    statements.push({ ...statementOf(items, first.place), labels });
    labels = [];
  }
  if (labels.length > 0) throw new ClError(`no command follows the label ${labels.join(', ')}`, last);
  return statements;
}

export function parseCommand(text: string): Statement {
  return statementOf(itemsOf(oneLine(text)), { line: 1, column: 1 });
}

/** Also for a command that is the value of a parameter. */
export function statementOf([head, ...rest]: readonly Item[], place: Place): Statement {
  if (head === undefined) throw new ClError('a command is missing', place);
  const name = COMMAND.exec(head.kind === 'word' ? head.text : head.kind === 'group' ? head.name : '')?.[1];
  if (name === undefined) throw new ClError('a command must start with its name, of up to 10 characters', head.place);
  const items: Item[] = head.kind === 'group' ? [{ ...head, name: '' }, ...rest] : rest;
  const at = COMMAND_POSITION[name] ?? Infinity;
  const bare = items[at];
  const isPositional = items.slice(0, at).every((item) => item.kind !== 'group' || !KEYWORD.test(item.name));
  if (bare?.kind === 'word' && isPositional)
    items.splice(at, Infinity, { kind: 'group', name: '', items: items.slice(at), place: bare.place });
  return { name, place: head.place, labels: [], ...parametersOf(items) };
}

export function parametersOf(items: readonly Item[]): Pick<Statement, 'positional' | 'keywords'> {
  const positional: (Parameter | undefined)[] = [];
  const keywords = new Map<string, Parameter>();
  for (const item of items) {
    const { place } = item;
    if (item.kind === 'group' && KEYWORD.test(item.name)) {
      if (keywords.has(item.name)) throw new ClError(`${item.name} is given twice`, place);
      keywords.set(item.name, { items: item.items, place });
    } else if (keywords.size > 0) {
      throw new ClError('a value with no keyword follows a keyword; there must be no blank before a "("', place);
    } else if (item.kind === 'word' && item.text === '*N') positional.push(undefined);
    else positional.push({ items: item.kind === 'group' && item.name === '' ? item.items : [item], place });
  }
  return { positional, keywords };
}

function withoutLabel(first: Item, rest: Item[]): [string | undefined, Item[]] {
  const [, label, after = ''] =
    LABEL.exec(first.kind === 'word' ? first.text : first.kind === 'group' ? first.name : '') ?? [];
  if (label === undefined) return [undefined, [first, ...rest]];
  const place = { ...first.place, column: first.place.column + label.length + 1 };
  if (first.kind === 'group') return [label, [{ ...first, name: after, place }, ...rest]];
  return [label, after === '' ? rest : [{ kind: 'word', text: after, written: after, place }, ...rest]];
}
