import { createRequire } from 'node:module';
import { errorCode, messageOf } from '../../../workload/problem.ts';
import { Rejection, type Connection } from '../connection.ts';
import { changedBetween, COUNTS, sqliteCell, sqliteValue, type Counts, type SqliteValue } from './sqlite-values.ts';

// The types of Node 20 do not have node:sqlite.
interface NativeSqlite {
  readonly DatabaseSync: new (path: string, options: { timeout: number }) => Database;
  readonly StatementSync: { prototype: object };
}

interface Database {
  readonly isTransaction: boolean;
  exec(sql: string): void;
  prepare(sql: string): Prepared;
  close(): void;
}

interface Prepared {
  setReturnArrays(on: true): void;
  setReadBigInts(on: true): void;
  columns(): { name: string }[];
  iterate(...values: SqliteValue[]): Iterable<SqliteValue[]>;
  get(): unknown;
}

const BUSY_MS = 30_000;

export function nativeSqlite(): NativeSqlite | undefined {
  // It calls itself experimental, which would go into every log.
  process.removeAllListeners('warning');
  try {
    const native = createRequire(import.meta.url)('node:sqlite') as NativeSqlite;
    return 'setReturnArrays' in native.StatementSync.prototype ? native : undefined;
  } catch {
    return undefined;
  }
}

/** It has no `cancel`: the kernel frees the locks of a killed process, and the next user of the file rolls back. */
export function openNative({ DatabaseSync }: NativeSqlite, path: string): Connection {
  const database = new DatabaseSync(path, { timeout: BUSY_MS });
  database.exec('pragma schema_version');
  const counts = (): Counts => database.prepare(COUNTS).get() as Counts;
  return {
    begin: () => attempt(() => database.exec('begin immediate')),
    run: ({ sql, params }, sink) =>
      attempt(() => {
        const [before, statement] = [counts(), database.prepare(sql)];
        statement.setReturnArrays(true);
        statement.setReadBigInts(true);
        const names = statement.columns().map(({ name }) => name);
        if (names.length > 0) sink.columns(names);
        for (const row of statement.iterate(...params.map(sqliteValue))) sink.row(row.map(sqliteCell));
        return changedBetween(before, counts());
      }),
    commit: () => attempt(() => database.exec('commit')),
    inTransaction: () => database.isTransaction,
    close: () => attempt(() => database.close()),
  };
}

function attempt<Value>(action: () => Value): Promise<Value> {
  return new Promise<Value>((resolve) => resolve(action())).catch((error: unknown) => {
    throw errorCode(error) === 'ERR_SQLITE_ERROR' ? new Rejection(messageOf(error)) : error;
  });
}
