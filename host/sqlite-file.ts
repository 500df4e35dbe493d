import { chmodSync, closeSync, existsSync, openSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import type sqlite from 'node-sqlite3-wasm';
import { PRIVATE_FILE } from './data-folder.ts';
import { syncFolder } from './durable-file.ts';
import { loadSqlite, type Optimising } from './load-sqlite.ts';

export type SqlValue = string | number | Uint8Array | null;

export const IN_MEMORY = ':memory:';

// Statements that insert many rows differ by their row count, so the set of texts is open-ended.
const MAX_CACHED_STATEMENTS = 300;

/** A SQLite database in which a commit has reached the disk when it returns. The caller holds the instance lock. */
export class SqliteFile {
  readonly #database: sqlite.Database;
  readonly #statements = new Map<string, sqlite.Statement>();

  constructor(path: string, optimising: Optimising = 'never') {
    if (path !== IN_MEMORY) prepareFiles(path);
    this.#database = new (loadSqlite(optimising).Database)(path);
    try {
      // This build has no shared memory, so it allows a write-ahead log only with exclusive locking.
      this.#database.exec('pragma locking_mode = exclusive; pragma journal_mode = wal; pragma synchronous = full');
      this.all('select count(*) from sqlite_schema');
    } catch (error) {
      this.close();
      throw error;
    }
    if (path !== IN_MEMORY) secureFiles(path);
  }

  /** The caller names the row type that its query yields. */
  all<Row>(sql: string, values: readonly SqlValue[] = []): Row[] {
    return this.#using(sql, (statement) => statement.all(values as SqlValue[]) as Row[]);
  }

  run(sql: string, values: readonly SqlValue[] = []): sqlite.RunResult {
    return this.#using(sql, (statement) => statement.run(values as SqlValue[]));
  }

  script(sql: string): void {
    this.#database.exec(sql);
  }

  version(): number {
    return this.all<{ user_version: number }>('pragma user_version')[0]?.user_version ?? 0;
  }

  /** Moves everything from the write-ahead log into the main file. */
  checkpoint(): void {
    this.script('pragma wal_checkpoint(truncate)');
  }

  transaction<Result>(work: () => Result): Result {
    this.run('begin');
    try {
      const result = work();
      this.run('commit');
      return result;
    } catch (error) {
      this.rollBack();
      throw error;
    }
  }

  rollBack(): void {
    // After an I/O error SQLite may have rolled back by itself, and a second rollback would hide the cause.
    if (this.#database.inTransaction) this.#database.exec('rollback');
  }

  close(): void {
    for (const sql of this.#statements.keys()) this.#forget(sql);
    this.#database.close();
  }

  #using<Result>(sql: string, use: (statement: sqlite.Statement) => Result): Result {
    let statement = this.#statements.get(sql);
    if (statement === undefined) {
      const [oldest] = this.#statements.keys();
      if (oldest !== undefined && this.#statements.size >= MAX_CACHED_STATEMENTS) this.#forget(oldest);
      statement = this.#database.prepare(sql);
      this.#statements.set(sql, statement);
    }
    try {
      return use(statement);
    } catch (error) {
      // The binding would fail the next use of this statement as well.
      this.#forget(sql);
      throw error;
    }
  }

  #forget(sql: string): void {
    try {
      this.#statements.get(sql)?.finalize();
    } catch {
      // Finalizing repeats the statement's last error, which has been thrown already.
    }
    this.#statements.delete(sql);
  }
}

function prepareFiles(path: string): void {
  // The binding locks with a folder, which outlives a crash.
  rmSync(`${path}.lock`, { recursive: true, force: true });
  closeSync(openSync(path, 'a', PRIVATE_FILE));
}

function secureFiles(path: string): void {
  if (existsSync(`${path}-wal`)) chmodSync(`${path}-wal`, PRIVATE_FILE);
  syncFolder(dirname(path));
}
