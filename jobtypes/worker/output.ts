import { randomBytes } from 'node:crypto';
import { closeSync, fchmodSync, fsyncSync, openSync, renameSync, rmSync, statSync, writeSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { syncFolder } from '../../host/durable-file.ts';
import { errorCode, messageOf } from '../../workload/problem.ts';

// Writes here block. While one does, no socket is read, and that is what holds a fast server back.

export interface Output {
  write(data: string | Uint8Array): void;
}

const NEWLINE = 10;
let isMidLine = false;

export const jobLog: Output = {
  write(data) {
    const bytes = bytesOf(data);
    writeAll(1, bytes);
    if (bytes.length > 0) isMidLine = bytes.at(-1) !== NEWLINE;
  },
};

/** Puts a line of its own into the job's log. */
export function say(line: string): void {
  endLine();
  jobLog.write(`${line}\n`);
}

export function endLine(): void {
  if (isMidLine) jobLog.write('\n');
}

/** A file that gets its name only when it is whole. Make it before the work, so that a bad path costs nothing. */
export class DraftFile implements Output {
  readonly path: string;
  readonly #target: string;
  #descriptor: number | undefined;

  constructor(target: string) {
    this.#target = resolve(target);
    this.path = join(dirname(this.#target), `.${basename(target)}.${randomBytes(4).toString('hex')}.part`);
    try {
      const old = statSync(this.#target, { throwIfNoEntry: false });
      if (old && !old.isFile()) throw new Error('it is not a plain file');
      this.#descriptor = openSync(this.path, 'wx', old?.mode);
      if (old) fchmodSync(this.#descriptor, old.mode & 0o777);
    } catch (cause) {
      const remedy = "Name a file in a folder that the job's user may write to.";
      throw new Error(`Cannot write ${target}: ${messageOf(cause)}. ${remedy}`, { cause });
    }
  }

  write(data: string | Uint8Array): void {
    if (this.#descriptor === undefined) throw new Error(`${this.path} is closed`);
    writeAll(this.#descriptor, bytesOf(data));
  }

  /** Puts it on the disk, still under its temporary name. */
  seal(): void {
    if (this.#descriptor !== undefined) fsyncSync(this.#descriptor);
    this.#close();
  }

  deliver(): void {
    this.seal();
    renameSync(this.path, this.#target);
    try {
      syncFolder(dirname(this.#target));
    } catch (error) {
      // A drop folder may not be read, and some file systems cannot sync a folder.
      if (!['EACCES', 'EINVAL'].includes(errorCode(error) ?? '')) throw error;
    }
  }

  discard(): void {
    this.#close();
    rmSync(this.path, { force: true });
  }

  #close(): void {
    const descriptor = this.#descriptor;
    this.#descriptor = undefined;
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

function bytesOf(data: string | Uint8Array): Uint8Array {
  return typeof data === 'string' ? Buffer.from(data) : data;
}

function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let done = 0; done < bytes.length;) {
    try {
      done += writeSync(descriptor, bytes, done);
    } catch (error) {
      // A full pipe that some process has made non-blocking.
      if (errorCode(error) !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    }
  }
}
