import { closeSync, existsSync, openSync, readSync } from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';
import sqlite from 'node-sqlite3-wasm';
import { messageOf } from '../../../workload/problem.ts';
import type { Cell } from '../connection.ts';
import type { Statement } from '../database-schema.ts';
import { changedBetween, COUNTS, sqliteCell, sqliteValue, type Counts, type SqliteValue } from './sqlite-values.ts';

export type Order = { kind: 'open' | 'more' | 'close' } | { kind: 'run'; statement: Required<Statement> };
export type Reply = { kind: 'error'; message: string } | ({ kind: 'rows'; inTransaction: boolean } & Batch);

/** A statement's first has `columns`, and its last `changed`. */
interface Batch {
  columns?: string[];
  rows: Cell[][];
  changed?: number;
}

const BATCH_LENGTH = 65_536;
const WRITE_VERSION_OFFSET = 18;
const WAL_VERSION = 2;

const path = workerData as string;
let database: sqlite.Database;
let batches: Generator<Batch, Batch> | undefined;

parentPort?.on('message', (order: Order) => {
  let reply: Reply;
  try {
    reply = { kind: 'rows', ...obey(order), inTransaction: database.isOpen && database.inTransaction };
  } catch (error) {
    reply = { kind: 'error', message: messageOf(error) };
  }
  parentPort?.postMessage(reply);
});

function obey(order: Order): Batch {
  if (order.kind === 'run') batches = run(order.statement);
  else if (order.kind === 'open') open();
  else if (order.kind === 'close') {
    // An unfinished statement would keep the file open, and locked.
    batches?.return({ rows: [] });
    database.close();
  }
  return batches?.next().value ?? { rows: [] };
}

function open(): void {
  if (byteAt(path, WRITE_VERSION_OFFSET) === WAL_VERSION)
    throw new Error('it is in WAL mode. Run the agent on Node 22.16 or later, or set its journal_mode to delete');
  if (existsSync(`${path}.lock`))
    throw new Error(`another job is using it, or died doing so. If none is running, remove the folder ${path}.lock`);
  // This build takes its own lock for another writer's, so it would never roll such a journal back.
  if (byteAt(`${path}-journal`, 0) !== 0)
    throw new Error(`a program died while it wrote to it. Have that undone with: sqlite3 ${path} "pragma quick_check"`);
  database = new sqlite.Database(path);
  try {
    // The lock is held from here to the end, and nothing reaches the file before a commit.
    database.exec('pragma locking_mode = exclusive; pragma schema_version');
    database.exec('pragma cache_spill = off; pragma foreign_keys = on');
  } catch (error) {
    database.close();
    throw error;
  }
}

function* run({ sql, params }: Required<Statement>): Generator<Batch, Batch> {
  const before = database.get(COUNTS) as unknown as Counts;
  const statement = database.prepare(sql);
  // The library gives a row only as an object, in which columns of one name collapse. So they are named by position.
  const inner = statement as unknown as { _getColumnNames(): string[] };
  const columns = inner._getColumnNames();
  inner._getColumnNames = () => Object.keys(columns);
  let [batch, length]: [Batch, number] = [{ columns, rows: [] }, 0];
  try {
    for (const row of statement.iterate(params.map(sqliteValue))) {
      const cells = Object.values(row as Record<string, SqliteValue>).map(sqliteCell);
      batch.rows.push(cells);
      for (const cell of cells) length += (cell?.length ?? 0) + 1;
      if (length < BATCH_LENGTH) continue;
      yield batch;
      [batch, length] = [{ rows: [] }, 0];
    }
  } finally {
    statement.finalize();
  }
  return { ...batch, changed: changedBetween(before, database.get(COUNTS) as unknown as Counts) };
}

/** Zero if there is none. */
function byteAt(file: string, position: number): number {
  if (!existsSync(file)) return 0;
  const [descriptor, byte] = [openSync(file, 'r'), Buffer.alloc(1)];
  try {
    readSync(descriptor, byte, 0, 1, position);
    return byte.readUInt8();
  } finally {
    closeSync(descriptor);
  }
}
