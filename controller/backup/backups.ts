import { pipeline, type Readable } from 'node:stream';
import { pipeline as pipe } from 'node:stream/promises';
import { constants, createGzip } from 'node:zlib';
import { pack, type Pack } from 'tar-stream';
import { PRIVATE_FILE } from '../../host/data-folder.ts';
import { VERSION } from '../../host/installation.ts';
import { Problem } from '../../workload/problem.ts';
import { BACKUP_FORMAT, MANIFEST_FILE, type BackupEntry, type Manifest } from './backup-format.ts';

/** Makes backups of a controller while it goes on working. */
export class Backups {
  #inProgress = false;
  #deleting: Promise<unknown> = Promise.resolve();

  constructor(private readonly snapshot: () => AsyncIterable<BackupEntry>) {}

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
    for await (const { content, ...header } of this.snapshot())
      await pipe(content, archive.entry({ ...header, mode: PRIVATE_FILE }));
  }
}
