import { createReadStream, existsSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { sql } from 'kysely';
import { STORE_FILE } from '../store/open-store.ts';
import type { Store } from '../store/tables.ts';
import { AUTHORITY_FILES, isBackedUp, type BackupEntry } from './backup-format.ts';

const SQLITE_CHECKPOINT_PAGES = 1000;

/** The files of a backup, from the data folder of a controller that goes on working. */
export async function* folderSnapshot(folder: string, store: Store): AsyncGenerator<BackupEntry> {
  // With no checkpoints, new commits stay in the write-ahead log, and the main file is a snapshot that can be read at leisure.
  await sql`pragma wal_autocheckpoint = 0`.execute(store);
  try {
    await sql`pragma wal_checkpoint(truncate)`.execute(store);
    yield await fileEntry(folder, STORE_FILE);
  } finally {
    await sql.raw(`pragma wal_autocheckpoint = ${SQLITE_CHECKPOINT_PAGES}`).execute(store);
  }
  for (const name of AUTHORITY_FILES) if (existsSync(join(folder, name))) yield await fileEntry(folder, name);
  // A log only grows, so each file has at least the bytes that the snapshot counts.
  for (const group of await readdir(join(folder, 'logs'), { withFileTypes: true })) {
    const files = group.isDirectory() ? await readdir(join(folder, 'logs', group.name)) : [];
    for (const name of files.map((file) => `logs/${group.name}/${file}`).filter(isBackedUp))
      yield await fileEntry(folder, name);
  }
}

export async function fileEntry(folder: string, name: string): Promise<BackupEntry> {
  const path = join(folder, name);
  const { size, mtime } = await stat(path);
  return { name, size, mtime, content: size === 0 ? [] : createReadStream(path, { end: size - 1 }) };
}
