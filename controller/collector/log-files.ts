import { constants } from 'node:fs';
import { mkdir, open, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { PRIVATE_FILE, PRIVATE_FOLDER } from '../../host/data-folder.ts';
import { syncFolder } from '../../host/durable-file.ts';
import type { AttemptId } from '../../workload/ids.ts';
import { errorCode } from '../../workload/problem.ts';
import type { LogStorage } from './log-storage.ts';

const READ_CHUNK = 256 * 1024;

/** An id starts with its time, so each folder holds the occurrences of a few hours. */
export function logFileOf(attempt: AttemptId): string {
  return `${attempt.slice(0, 4)}/${attempt}.log`;
}

/** Logs as files under one folder. */
export class LogFiles implements LogStorage {
  constructor(private readonly folder: string) {}

  #pathOf(attempt: AttemptId): string {
    return join(this.folder, logFileOf(attempt));
  }

  async sizeOf(attempt: AttemptId): Promise<number> {
    try {
      return (await stat(this.#pathOf(attempt))).size;
    } catch (error) {
      if (errorCode(error) === 'ENOENT') return 0;
      throw error;
    }
  }

  async write(attempt: AttemptId, offset: number, bytes: Buffer): Promise<void> {
    const path = this.#pathOf(attempt);
    if (offset === 0 && (await mkdir(dirname(path), { recursive: true, mode: PRIVATE_FOLDER })))
      syncFolder(this.folder);
    const file = await open(path, constants.O_WRONLY | constants.O_CREAT, PRIVATE_FILE);
    try {
      for (let done = 0; done < bytes.length;)
        done += (await file.write(bytes, done, bytes.length - done, offset + done)).bytesWritten;
      await file.datasync();
    } finally {
      await file.close();
    }
    if (offset === 0) syncFolder(dirname(path));
  }

  async delete(attempts: readonly AttemptId[]): Promise<void> {
    for (const attempt of attempts) await rm(this.#pathOf(attempt), { force: true });
  }

  async *read(attempt: AttemptId, start: number, end: number): AsyncGenerator<Buffer> {
    if (start >= end) return;
    const file = await open(this.#pathOf(attempt), 'r');
    try {
      for (let offset = start; offset < end;) {
        const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(Math.min(READ_CHUNK, end - offset)), {
          position: offset,
        });
        if (bytesRead === 0) throw new Error(`The log file of ${attempt} ends at byte ${offset}, short of ${end}`);
        offset += bytesRead;
        yield buffer.subarray(0, bytesRead);
      }
    } finally {
      await file.close();
    }
  }
}
