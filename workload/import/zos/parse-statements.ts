import { nearestName, quote } from '../../names.ts';
import type { Setting } from './keywords.ts';
import type { Report } from './report.ts';

const NAMES = ['VARSUB', 'JOBREC', 'RECOVERY'] as const;

export interface Statement {
  readonly line: number;
  readonly settings: Setting[];
}

export type Statements = Partial<Record<(typeof NAMES)[number], Statement>>;

/** Takes a SCRPTLIB member apart. Statements and keywords may be spread over lines in any way. */
export function parseStatements(text: string, report: Report): Statements {
  const statements: Statements = {};
  const cursor = new Cursor(text);
  let current: Statement | undefined;
  while (cursor.findWord(report)) {
    const { line } = cursor;
    const word = cursor.take(/[A-Za-z]\w*/y).toUpperCase();
    const name = NAMES.find((candidate) => candidate === word);
    if (name !== undefined) {
      if (statements[name]) report.error(line, `a member has one ${name} statement; merge the two`);
      else if (name === 'VARSUB' && current)
        report.error(line, 'VARSUB must be the first statement; move it to the top');
      current = statements[name] ??= { line, settings: [] };
    } else if (word === '') {
      report.error(
        line,
        `expected KEYWORD(value) at ${quote(cursor.take(/[^\n]/y))}; a comment goes between /* and */`,
      );
      cursor.take(/[^\n]*/y);
    } else if (cursor.take(/\s*\(/y) === '') {
      const remedy = `the nearest is ${nearestName(word, NAMES) ?? ''}, and a keyword needs a value in parentheses`;
      report.error(line, `${quote(word)} is not a statement; ${remedy}`);
      current ??= { line, settings: [] };
    } else {
      const value = valueAt(cursor);
      if (value === undefined)
        report.error(line, `the value of ${word} does not end; close its quotes and its parenthesis`);
      if (current === undefined) report.error(line, `${word} is outside any statement; put JOBREC before it`);
      (current ??= { line, settings: [] }).settings.push({ keyword: word, value: value ?? '?', line });
    }
  }
  return statements;
}

/** A quoted value goes on in column 1 of the next line. */
function valueAt(cursor: Cursor): string | undefined {
  cursor.take(/\s*/y);
  const mark = cursor.take(/['"]/y);
  let value = '';
  if (mark === '') {
    for (let depth = 1; !cursor.isAtEnd;) {
      const part = cursor.take(/[^()]+|[()]/y);
      depth += Number(part === '(') - Number(part === ')');
      if (depth === 0) return value.replaceAll('\n', ' ');
      value += part;
    }
    return undefined;
  }
  while (!cursor.isAtEnd) {
    const part = cursor.take(/[^'"\n]+|[^]/y);
    if (part === mark && cursor.take(mark === '"' ? /"/y : /'/y) === '') {
      if (cursor.take(/\s*\)/y) !== '') return value;
      cursor.take(/[^\n]*/y);
      return undefined;
    }
    if (part !== '\n') value += part;
  }
  return undefined;
}

class Cursor {
  line = 1;
  #offset = 0;

  constructor(readonly text: string) {}

  get isAtEnd(): boolean {
    return this.#offset >= this.text.length;
  }

  /** The pattern is sticky. */
  take(pattern: RegExp): string {
    pattern.lastIndex = this.#offset;
    const taken = pattern.exec(this.text)?.[0] ?? '';
    this.#offset += taken.length;
    this.line += taken.split('\n').length - 1;
    return taken;
  }

  /** Passes blanks and comments. False at the end. */
  findWord(report: Report): boolean {
    for (this.take(/[\s,]*/y); this.take(/\/\*/y) !== ''; this.take(/[\s,]*/y)) {
      const { line } = this;
      if (!this.take(/[^]*?(?:\*\/|$)/y).endsWith('*/'))
        report.error(line, 'this comment does not end; close it with */');
    }
    return !this.isAtEnd;
  }
}
