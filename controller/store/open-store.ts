import { Kysely, SqliteDialect, type SqliteDatabase } from 'kysely';
import { SqliteFile, type SqlValue } from '../../host/sqlite-file.ts';
import { migrate } from './migrations.ts';
import type { Store, Tables } from './tables.ts';

export const STORE_FILE = 'controller.db';

/** Opens the embedded store, creating it or bringing it up to this version. */
export async function openStore(path: string): Promise<Store> {
  const store = new Kysely<Tables>({ dialect: new SqliteDialect({ database: adapt(new SqliteFile(path)) }) });
  try {
    await migrate(store, path);
    return store;
  } catch (error) {
    await store.destroy();
    throw error;
  }
}

function adapt(file: SqliteFile): SqliteDatabase {
  return {
    close: () => file.close(),
    prepare: (sql) => ({
      reader: /^\s*(select|with)\b/i.test(sql),
      all: (values) => file.all(sql, values as SqlValue[]),
      iterate: (values) => file.all(sql, values as SqlValue[]).values(),
      run(values) {
        if (sql !== 'rollback') return file.run(sql, values as SqlValue[]);
        file.rollBack();
        return { changes: 0, lastInsertRowid: 0 };
      },
    }),
  };
}
