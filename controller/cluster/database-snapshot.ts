import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { privateSubfolder } from '../../host/data-folder.ts';
import { AUTHORITY_FILES, type BackupEntry } from '../backup/backup-format.ts';
import { fileEntry } from '../backup/folder-snapshot.ts';
import { logFileOf } from '../collector/log-files.ts';
import { copyStore, separateLogs } from '../store/copy-store.ts';
import { openStore, STORE_FILE } from '../store/open-store.ts';
import { connect, hangUp } from './database.ts';
import { LogChunks } from './log-chunks.ts';
import { storeOnClient } from './postgres-store.ts';
import { readCluster } from './schema.ts';

const DRAFT_FOLDER = 'backup.new';

/** The files of a backup, from one snapshot of PostgreSQL. They are the same as an embedded controller's. */
export async function* databaseSnapshot(db: string, folder: string): AsyncGenerator<BackupEntry> {
  const client = await connect(db, 'backup');
  const discard = (): void => rmSync(join(folder, DRAFT_FOLDER), { recursive: true, force: true });
  try {
    await client.query('begin isolation level repeatable read read only');
    const { key, cert } = (await readCluster(client, db)).authority;
    const source = storeOnClient(client);
    discard();
    const draft = privateSubfolder(folder, DRAFT_FOLDER);
    const copy = openStore(join(draft, STORE_FILE));
    await copyStore(source, copy).finally(() => copy.destroy());
    yield await fileEntry(draft, STORE_FILE);
    yield textEntry(AUTHORITY_FILES[0], key);
    yield textEntry(AUTHORITY_FILES[1], cert);
    const logs = new LogChunks(source);
    for await (const log of separateLogs(source)) {
      const size = Math.min(log.size, await logs.sizeOf(log.attempt));
      yield { name: `logs/${logFileOf(log.attempt)}`, size, content: logs.read(log.attempt, 0, size) };
    }
  } finally {
    hangUp(client);
    discard();
  }
}

function textEntry(name: string, text: string): BackupEntry {
  return { name, size: Buffer.byteLength(text), content: [Buffer.from(text)] };
}
