import { nameKey } from '../../names.ts';
import { textOf } from '../../tailoring/lines.ts';
import { isOwnName } from '../../tailoring/search-order.ts';
import { stepsOf, type Step } from '../../tailoring/steps.ts';
import { hasReference } from '../../tailoring/substitute.ts';
import type { Library } from '../../tailoring/tailor.ts';
import { Keywords } from './keywords.ts';
import { parseStatements } from './parse-statements.ts';
import { isScriptLibraryMember } from './recognise.ts';
import { recordsOf } from './records.ts';
import { FirstError } from './report.ts';
import { varsubIn } from './script-library-job.ts';

/** In upper case. `any` where a variable chooses the name. */
export type Names = string[] | 'any';

/**
 * The tables and members that a member can use, besides the occurrence's table and the global one. A fetched member
 * can name tables too: without a `library` to read it from, a member that fetches can use any table.
 */
export function namesIn(text: string, library?: Library): { tables: Names; members: Names } {
  const records = recordsOf(text);
  if (isScriptLibraryMember(text)) {
    const report = new FirstError();
    const settings = parseStatements(textOf(records), report).VARSUB?.settings ?? [];
    return { tables: keysOf(varsubIn(new Keywords(1, settings, report)).tables.filter(isOwnName)), members: [] };
  }
  const steps = stepsOf(records, 'yes');
  const members = literal(steps.flatMap((step) => (step.kind === 'FETCH' ? [step.member] : [])));
  if (members === 'any' || (members.length > 0 && library === undefined)) return { tables: 'any', members };
  const fetched = members.flatMap((name) => stepsOf(recordsOf(library?.(name) ?? ''), 'fetched'));
  return { tables: literal([...steps, ...fetched].flatMap(tablesIn).filter(isOwnName)), members };
}

function tablesIn(step: Step): string[] {
  if (step.kind === 'SEARCH') return step.tables;
  return step.kind === 'TABLE' ? [step.table] : [];
}

function literal(names: readonly string[]): Names {
  return names.some((name) => hasReference(name)) ? 'any' : keysOf(names);
}

function keysOf(names: readonly string[]): string[] {
  return [...new Set(names.map(nameKey))];
}
