import type { DatabaseSettings, Statement } from './database-schema.ts';

// Only for checks. A statement always reaches its database as it was written.

const QUOTED_OR_COMMENT = /'[^']*'?|"[^"]*"?|`[^`]*`?|\[[^\]]*\]?|--.*|\/\*[^]*?(?:\*\/|$)/g;
const ENDS_TRANSACTION = /^(?:commit|end|abort|rollback(?!\s+(?:\w+\s+)?to\b)|prepare\s+transaction)\b/i;
const COMMITS_IN_MYSQL =
  /^(?:(?:create|drop)(?!\s+temporary)|alter|rename|truncate|grant|revoke|lock|analyze|optimize|repair|flush|start)\b/i;

export function statementsOf({ statements }: DatabaseSettings): Required<Statement>[] {
  return statements.map((one) => (typeof one === 'string' ? { sql: one, params: [] } : { params: [], ...one }));
}

/** With comments and all that is quoted blanked out, by SQLite's rules. */
export function bare(sql: string): string {
  return sql.replace(QUOTED_OR_COMMENT, ' ').trim();
}

export function endsTransaction(sql: string): boolean {
  return ENDS_TRANSACTION.test(bare(sql));
}

/** The index of the first statement before which MySQL commits unasked, or -1. */
export function firstImplicitCommit(settings: DatabaseSettings): number {
  if (settings.engine !== 'mysql' || !settings.transaction) return -1;
  return statementsOf(settings).findIndex(({ sql }) => COMMITS_IN_MYSQL.test(bare(sql)));
}

/** SQLite would drop all but the first statement of a text, and bind NULL for a missing parameter, without a word. */
export function sqliteFault({ sql, params }: Required<Statement>): string | undefined {
  const words = bare(sql);
  if (/;\s*[^\s;]/.test(words.replace(/^create\s+(?:temp\w*\s+)?trigger\b[^]*?;\s*end\b/i, '')))
    return 'holds more than one statement; give each its own entry';
  const named = new Set<string>();
  let count = 0;
  for (const [mark] of words.matchAll(/\?[0-9]*|(?<![\w$])[:@$]\w+/g)) {
    if (/^\?[0-9]/.test(mark)) count = Math.max(count, Number(mark.slice(1)));
    else if (mark === '?' || !named.has(mark)) count += 1;
    named.add(mark);
  }
  return count === params.length ? undefined : `has ${count} placeholders and ${params.length} "params"`;
}
