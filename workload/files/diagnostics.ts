import type { Remark } from '../import/migration.ts';
import type { Position } from './yaml-document.ts';

export type Place = Position & { readonly file: string };

export interface Diagnostic extends Place, Pick<Remark, 'severity' | 'message'> {}

const MOST_LINES_LISTED = 8;

export function formatDiagnostic({ file, line, column, severity, message }: Diagnostic): string {
  return `${file}:${line}:${column}: ${severity === 'error' ? '' : `${severity}: `}${message}`;
}

/** One line for each error, and one for all the other remarks of a file that say the same. */
export function summarise(diagnostics: readonly Diagnostic[]): string[] {
  const groups = new Map<string | number, Diagnostic[]>();
  for (const [index, diagnostic] of diagnostics.entries()) {
    const key = diagnostic.severity === 'error' ? index : `${diagnostic.file}\n${diagnostic.message}`;
    const group = groups.get(key) ?? [];
    groups.set(key, group);
    group.push(diagnostic);
  }
  return [...groups.values()].flatMap(([first, ...others]) => {
    const lines = others.slice(0, MOST_LINES_LISTED).map(({ line }) => line);
    const more = others.length > lines.length ? ` and ${others.length - lines.length} more; --report lists all` : '';
    const also = lines.length > 0 ? ` (also at ${lines.length > 1 ? 'lines' : 'line'} ${lines.join(', ')}${more})` : '';
    return first ? formatDiagnostic(first) + also : [];
  });
}

export function byPosition(a: Position, b: Position): number {
  return a.line - b.line || a.column - b.column;
}
