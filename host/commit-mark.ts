import { closeSync, constants, openSync, writeSync } from 'node:fs';
import { PRIVATE_FILE } from './data-folder.ts';
import { readIfPresent } from './durable-file.ts';

const WIDTH = 16;

/**
 * A number kept beside a database, and raised after each commit. SQLite takes a damaged write-ahead log for a shorter
 * one, and quietly forgets commits that were acted on; so does copying an old file into place. The mark then gives it
 * away. It is never synced: after a power cut it can only be behind, which is harmless.
 */
export class CommitMark {
  /** What the last run left. */
  readonly found: number;
  readonly #descriptor: number;

  constructor(database: string) {
    const text = readIfPresent(`${database}.mark`) ?? '';
    this.found = text.length === WIDTH && /^\d+$/.test(text) ? Number(text) : 0;
    const flags = constants.O_WRONLY | constants.O_CREAT | (this.found === 0 ? constants.O_TRUNC : 0);
    this.#descriptor = openSync(`${database}.mark`, flags, PRIVATE_FILE);
  }

  set(number: number): void {
    try {
      writeSync(this.#descriptor, String(number).padStart(WIDTH, '0'), 0);
    } catch {
      // On a full disk it stays behind.
    }
  }

  close(): void {
    closeSync(this.#descriptor);
  }
}
