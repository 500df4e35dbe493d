import type { Line } from './lines.ts';
import { parameterText } from './parameters.ts';

/** A directive with its continuation lines, not yet understood. */
export interface Statement {
  readonly kind: 'statement';
  readonly line: number;
  /** In upper case. */
  readonly name: string;
  readonly parameters: string;
}

export interface TextLine {
  readonly kind: 'text';
  readonly line: number;
  readonly text: string;
}

const DIRECTIVE = /^[ \t]*\/\/\*%OPC(?:\s+|$)/i;
/** IBM's scheduler rewrites a directive to one of these once it has been obeyed. */
const SPENT = /^[ \t]*\/\/\*[> ]OPC(?:\s|$)/i;
const WITHOUT_PARAMETERS = new Set(['SCAN', 'NOP']);

export function statementsIn(lines: readonly Line[]): (Statement | TextLine)[] {
  const found: (Statement | TextLine)[] = [];
  let unfinished: { statement: { parameters: string }; depth: number } | undefined;
  for (const { text, number: line } of lines) {
    const start = DIRECTIVE.exec(text)?.[0];
    if (start === undefined) {
      if (unfinished && text.trim() === '') continue;
      unfinished = undefined;
      if (!SPENT.test(text)) found.push({ kind: 'text', line, text });
      continue;
    }
    let rest = text.slice(start.length);
    let statement = unfinished?.statement;
    if (statement === undefined) {
      const name = /^\w*/.exec(rest)?.[0].toUpperCase() ?? '';
      const fresh = { kind: 'statement' as const, line, name, parameters: '' };
      found.push((statement = fresh));
      rest = WITHOUT_PARAMETERS.has(name) ? '' : rest.slice(name.length);
    }
    const part = parameterText(rest.trim(), unfinished?.depth ?? 0);
    statement.parameters += part.text;
    unfinished = part.text.endsWith(',') ? { statement, depth: part.depth } : undefined;
  }
  return found;
}
