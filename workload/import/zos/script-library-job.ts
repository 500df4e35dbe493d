import { MAX_TABLES } from '../../tailoring/directives.ts';
import type { Varsub } from '../../tailoring/tailor-values.ts';
import { withoutUnset } from '../ibm-job-types.ts';
import type { Keywords, Setting } from './keywords.ts';
import { IBM_I_COMMAND, ibmiCommand } from './member-job.ts';
import type { JobKeys } from './report.ts';

/** The keywords that are read when the job starts, and so can hold variables. */
export function isReadAtStart({ keyword }: Setting): boolean {
  return ['JOBSCR', 'JOBCMD', 'JOBUSR'].includes(keyword);
}

/** What a JOBREC or RECOVERY statement runs, if anything. */
export function commandIn(keywords: Keywords): JobKeys | undefined {
  const [script, command] = [keywords.text('JOBSCR'), keywords.text('JOBCMD')];
  if (script !== undefined && command !== undefined)
    keywords.report.error(keywords.lineOf('JOBCMD'), 'JOBSCR and JOBCMD do not go together; remove one');
  const run = script ?? command;
  if (run === undefined) return undefined;
  return withoutUnset({ ...(IBM_I_COMMAND.test(run) ? ibmiCommand(run) : { run }), user: keywords.text('JOBUSR') });
}

export function jobrecCommand(keywords: Keywords): JobKeys {
  const keys = commandIn(keywords);
  if (keys === undefined) {
    const remedy = 'add one, or for a centralized script import the member of the job library instead';
    keywords.report.error(keywords.line, `there is no JOBREC statement with JOBSCR or JOBCMD; ${remedy}`);
  }
  return keys ?? {};
}

export function varsubIn(keywords: Keywords): Varsub {
  const { line, report } = keywords;
  const sign = (keyword: string): string | undefined => {
    const value = keywords.text(keyword);
    if (value === undefined || /^[^A-Za-z0-9]$/.test(value)) return value;
    report.error(keywords.lineOf(keyword), `${keyword} must be one character, and not a letter or digit`);
    return undefined;
  };
  const tables = keywords.text('TABLES')?.match(/[^\s,]+/g) ?? [];
  if (tables.length > MAX_TABLES)
    report.error(keywords.lineOf('TABLES'), `TABLES takes at most ${MAX_TABLES}; name fewer`);
  const leavesUndefined = keywords.choice('VARFAIL', ['YES', 'NO']) === 'NO';
  return { line, tables, prefix: sign('PREFIX'), backPrefix: sign('BACKPREFIX') ?? sign('BACKPREF'), leavesUndefined };
}

/** The text of a statement that gives these settings. */
export function statementText(name: string, settings: readonly Setting[]): string {
  const written = settings.map(({ keyword, value }) => `  ${keyword}('${value.replaceAll("'", "''")}')\n`);
  return `${name}\n${written.join('')}`;
}
