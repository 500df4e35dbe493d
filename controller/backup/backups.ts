import { createReadStream, existsSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline, Readable } from 'node:stream';
import { pipeline as pipe } from 'node:stream/promises';
import { constants, createGzip } from 'node:zlib';
import { sql } from 'kysely';
import { pack, type Pack } from 'tar-stream';
import { PRIVATE_FILE } from '../../host/data-folder.ts';
import { VERSION } from '../../host/installation.ts';
import { Problem } from '../../workload/problem.ts';
import { STORE_FILE } from '../store/open-store.ts';
import type { Store } from '../store/tables.ts';
import { AUTHORITY_FILES, BACKUP_FORMAT, isBackedUp, MANIFEST_FILE, type Manifest } from './backup-format.ts';

const SQLITE_CHECKPOINT_PAGES = 1000;

/** Makes backups of a controller while it goes on working. */
export class Backups {
  #inProgress = false;
  #deleting: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly folder: string,
    private readonly store: Store,
  ) {}

  start(): Readable {
    if (this.#inProgress)
      throw new Problem('conflict', 'Another backup is being made.', 'Try again when it has finished.');
    this.#inProgress = true;
    const archive = pack();
    this.#fill(archive)
      .finally(() => (this.#inProgress = false))
      .then(() => archive.finalize())
      .catch((error: unknown) => archive.destroy(error as Error));
    return pipeline(archive, createGzip({ level: constants.Z_BEST_SPEED }), () => undefined);
  }

  /** For retention, which must not delete logs that the store in a backup still refers to. */
  unlessInProgress(sweep: () => Promise<boolean>): Promise<boolean> {
    const swept = this.#inProgress ? Promise.resolve(false) : sweep();
    this.#deleting = swept.catch(() => undefined);
    return swept;
  }

  async #fill(archive: Pack): Promise<void> {
    await this.#deleting;
    const manifest: Manifest = { format: BACKUP_FORMAT, version: VERSION, createdAt: new Date().toISOString() };
    archive.entry({ name: MANIFEST_FILE, mode: PRIVATE_FILE }, JSON.stringify(manifest));
    // With no checkpoints, new commits stay in the write-ahead log, and the main file is a snapshot that can be read at leisure.
    await sql`pragma wal_autocheckpoint = 0`.execute(this.store);
    try {
      await sql`pragma wal_checkpoint(truncate)`.execute(this.store);
      await this.#add(archive, STORE_FILE);
    } finally {
      await sql.raw(`pragma wal_autocheckpoint = ${SQLITE_CHECKPOINT_PAGES}`).execute(this.store);
    }
    for (const name of AUTHORITY_FILES) if (existsSync(join(this.folder, name))) await this.#add(archive, name);
    // A log only grows, so each file has at least the bytes that the snapshot counts.
    for (const group of await readdir(join(this.folder, 'logs'), { withFileTypes: true })) {
      const files = group.isDirectory() ? await readdir(join(this.folder, 'logs', group.name)) : [];
      for (const name of files.map((file) => `logs/${group.name}/${file}`).filter(isBackedUp))
        await this.#add(archive, name);
    }
  }

  async #add(archive: Pack, name: string): Promise<void> {
    const path = join(this.folder, name);
    const { size, mtime } = await stat(path);
    const content = size === 0 ? Readable.from([]) : createReadStream(path, { end: size - 1 });
    await pipe(content, archive.entry({ name, size, mtime, mode: PRIVATE_FILE }));
  }
}
