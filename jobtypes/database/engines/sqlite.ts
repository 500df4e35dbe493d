import { resolve } from 'node:path';
import { messageOf } from '../../../workload/problem.ts';
import type { Connect } from '../connection.ts';
import { nativeSqlite, openNative } from './sqlite-native.ts';
import { openPortable } from './sqlite-portable.ts';

/** Node's own SQLite shares a file with other programs. The portable one, for a Node that has none, cannot. */
export const connect: Connect = async ({ database = '', unshared }) => {
  const [path, native] = [resolve(database), nativeSqlite()];
  try {
    if (native) return openNative(native, path);
    if (unshared) return await openPortable(path);
  } catch (cause) {
    throw new Error(`Cannot open ${path}: ${messageOf(cause)}.`, { cause });
  }
  throw new Error(
    `On Node ${process.versions.node}, Outrider cannot take the locks that other SQLite programs heed, and could damage a file that one is using. ` +
      `Set "unshared: true" if nothing else opens ${path} while the job runs, or run the agent on Node 22.16 or later.`,
  );
};
