import { likelyName, quote } from '../../names.ts';
import type { DateOrder, Migration } from '../migration.ts';
import { SyntaxFault, type Scanner } from './scanner.ts';

/** One composer file, as it is being read. */
export interface Reading {
  readonly scanner: Scanner;
  readonly migration: Migration;
  readonly dateOrder: DateOrder;
  readonly startOfDay: string;
}

/** What each keyword does to the thing being read. `at` is where the keyword starts, which has been taken. */
export type Clauses<Target> = Readonly<Record<string, (reading: Reading, target: Target, at: number) => void>>;

const OBJECT_STARTS = ['SCHEDULE', 'VARTABLE', 'CPUNAME', 'CPUCLASS', 'DOMAIN', 'FOLDER', 'USERNAME', 'RUNCYCLEGROUP'];

/** Reads the next clause if it is one of these, and says whether it was. A mistake in it costs the rest of its line. */
export function readClause<Target>(reading: Reading, clauses: Clauses<Target>, target: Target): boolean {
  const { scanner } = reading;
  const [keyword, at] = [scanner.next, scanner.offset];
  if (!Object.hasOwn(clauses, keyword)) return false;
  scanner.keyword(keyword);
  attempt(reading, () => clauses[keyword]?.(reading, target, at));
  return true;
}

export function attempt({ scanner, migration }: Reading, read: () => void): void {
  const start = scanner.offset;
  try {
    read();
  } catch (error) {
    if (!(error instanceof SyntaxFault)) throw error;
    migration.error(error.offset, error.message);
    // What was found in place of something missing may be the start of a sound line.
    const isOnNewLine = error.offset > start && error.offset === scanner.offset && scanner.isAtLineStart;
    if (!isOnNewLine) scanner.skipLineOf(error.offset);
  }
}

export function unknownKeyword(scanner: Scanner, known: readonly string[], expected: string): never {
  const likely = scanner.next === '' ? undefined : likelyName(scanner.next, known);
  if (likely === undefined) scanner.expected(expected);
  scanner.fail(`unknown keyword ${quote(scanner.next)}; did you mean ${likely}?`);
}

/** Whether a list such as $JOBS ends here. */
export function startsObject(scanner: Scanner): boolean {
  const { next } = scanner;
  if (scanner.isAtEnd || next.startsWith('$')) return true;
  if (!OBJECT_STARTS.includes(next)) return false;
  // A variable may be called FOLDER, and a job DOMAIN.
  const after = scanner.text.slice(scanner.offset + next.length, scanner.offset + next.length + 100);
  return /^[ \t]+(?!"|\d+\/|(?:DOCOMMAND|SCRIPTNAME|TASK)\b)\S/i.test(after);
}

/** Gives a key its value and its place. A second one would silently replace the first, so it is a mistake. */
export function setOnce<Owner extends object, Key extends keyof Owner & string>(
  { scanner, migration }: Reading,
  owner: Owner,
  key: Key,
  value: Owner[Key],
  at: number,
): void {
  if (owner[key] !== undefined)
    scanner.fail(
      `${/\w*/.exec(scanner.text.slice(at, at + 30))?.[0].toUpperCase() ?? ''} is given twice; remove one`,
      at,
    );
  owner[key] = value;
  migration.place(owner, at, key);
}

export function append<Owner extends object, Key extends keyof Owner & string>(
  migration: Migration,
  owner: Owner,
  key: Key,
  item: NonNullable<Owner[Key]> extends readonly (infer Item)[] ? Item : never,
  at: number,
): void {
  const list = (owner[key] ??= migration.place([], at) as Owner[Key]) as unknown[];
  migration.place(list, at, list.push(item) - 1);
}
