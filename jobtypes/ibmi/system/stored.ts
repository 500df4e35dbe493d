import { randomBytes } from 'node:crypto';
import { linkSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { readIfPresent } from '../../../host/durable-file.ts';
import { errorCode } from '../../../workload/problem.ts';
import { escape } from '../messages/message.ts';

// Jobs are separate processes, so each file changes whole, in one step.

/** What a file of attributes holds; undefined if it is not there. The caller knows its shape. */
export function readStored(path: string): unknown {
  const text = readIfPresent(path);
  try {
    return text === undefined ? undefined : JSON.parse(text.replace(/^\uFEFF/, '') || '{}');
  } catch {
    throw escape('CPFA0A2', basename(path), 'it does not hold JSON');
  }
}

export function store(path: string, value: unknown): void {
  replaceFile(path, `${JSON.stringify(value, undefined, 2)}\n`);
}

export function replaceFile(path: string, content: string | Buffer, mode = 0o644): void {
  renameSync(draft(path, content, mode), path);
}

/** Returns false, and changes nothing, if the file exists. */
export function storeNew(path: string, value: unknown): boolean {
  const written = draft(path, `${JSON.stringify(value, undefined, 2)}\n`, 0o644);
  try {
    linkSync(written, path);
    return true;
  } catch (error) {
    if (errorCode(error) === 'EEXIST') return false;
    throw error;
  } finally {
    rmSync(written);
  }
}

function draft(path: string, content: string | Buffer, mode: number): string {
  const written = join(dirname(path), `.${randomBytes(6).toString('hex')}`);
  writeFileSync(written, content, { mode });
  return written;
}
