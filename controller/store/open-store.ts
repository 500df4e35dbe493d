import { Kysely, SqliteDialect, type SqliteDatabase } from 'kysely';
import { DamagedDatabase, explainOpenFailure, inspectDatabase, migrate } from '../../host/database-file.ts';
import { SqliteFile, type SqlValue } from '../../host/sqlite-file.ts';
import { Problem } from '../../workload/problem.ts';
import { STORE_MIGRATIONS } from './migrations.ts';
import type { Store, Tables } from './tables.ts';

export const STORE_FILE = 'controller.db';

/** Opens the embedded store, creating it or bringing it up to this version. */
export function openStore(path: string): Store {
  let file;
  try {
    inspectDatabase(path, STORE_MIGRATIONS.length);
    file = new SqliteFile(path, 'when-busy');
    migrate(file, path, STORE_MIGRATIONS);
    return storeOn(file);
  } catch (error) {
    file?.close();
    throw storeProblem(path, error);
  }
}

/** A controller never starts afresh by itself: an empty store would forget which idempotency keys have been used. */
export function storeProblem(path: string, error: unknown): Error {
  const explained = explainOpenFailure(path, error);
  if (!(explained instanceof DamagedDatabase)) return explained;
  const remedy =
    'Bring back a backup with "outrider restore FILE --replace", which sets this file aside, or move it away to start empty.';
  return new Problem('invalid', `The store ${path} is damaged: ${explained.message}.`, remedy);
}

export function storeOn(file: SqliteFile): Store {
  const database: SqliteDatabase = {
    close: () => file.close(),
    prepare: (sql) => ({
      reader: /^\s*(select|with|pragma)\b/i.test(sql),
      all: (values) => file.all(sql, values as SqlValue[]),
      iterate: (values) => file.all(sql, values as SqlValue[]).values(),
      run(values) {
        if (sql !== 'rollback') return file.run(sql, values as SqlValue[]);
        file.rollBack();
        return { changes: 0, lastInsertRowid: 0 };
      },
    }),
  };
  return new Kysely<Tables>({ dialect: new SqliteDialect({ database }) });
}
