import { createReadStream } from 'node:fs';
import { open, readdir, rename, stat, unlink } from 'node:fs/promises';
import paths from 'node:path';
import { syncFolder } from '../../host/durable-file.ts';
import { errorCode, messageOf } from '../../workload/problem.ts';
import { attemptsWith, fileFailure, TransferFailure } from './failures.ts';
import type { Side } from './side.ts';

const attempt = attemptsWith(explain);

export const localSide: Side = {
  fault: 'localFile',
  paths,

  async stat(path) {
    try {
      const facts = await stat(path);
      const kind = facts.isFile() ? 'file' : facts.isDirectory() ? 'folder' : 'other';
      return { kind, size: facts.size, modified: facts.mtimeMs, mode: facts.mode & 0o777 };
    } catch (error) {
      if (errorCode(error) === 'ENOENT') return undefined;
      throw explain(`look at ${path}`, error);
    }
  },

  list: (folder) => attempt(`list ${folder}`, () => readdir(folder)),

  async *read(path) {
    try {
      yield* createReadStream(path);
    } catch (error) {
      throw explain(`read ${path}`, error);
    }
  },

  write: (path, bytes, { append, mode }) =>
    attempt(`write ${path}`, async () => {
      const file = await open(path, append ? 'a' : 'w', mode);
      try {
        // Undoes the umask. Some file systems have no modes.
        if (mode !== undefined) await file.chmod(mode).catch(() => undefined);
        for await (const chunk of bytes) await file.writeFile(chunk);
        await file.sync();
      } finally {
        await file.close();
      }
      syncFolder(paths.dirname(path));
    }),

  rename: (from, to) =>
    attempt(`rename ${from} to ${to}`, async () => {
      await rename(from, to);
      syncFolder(paths.dirname(to));
    }),

  // Synced, because a source that came back after a crash would be sent again.
  remove: (path) =>
    attempt(`delete ${path}`, async () => {
      await unlink(path);
      syncFolder(paths.dirname(path));
    }),
};

function explain(action: string, error: unknown): TransferFailure {
  if (error instanceof TransferFailure) return error;
  return fileFailure('localFile', action, messageOf(error).replace(/, \w+ '.*'$/, ''));
}
