import { chmodSync, mkdirSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, Problem } from '../workload/problem.ts';

export const PRIVATE_FILE = 0o600;
export const PRIVATE_FOLDER = 0o700;

const REMEDY = 'Pass --data with a folder that only this user can write.';

/** Creates a data folder, or checks that an existing one is safe to keep credentials in. Returns its real path. */
export function openDataFolder(path: string): string {
  try {
    mkdirSync(path, { recursive: true, mode: PRIVATE_FOLDER });
    const folder = realpathSync(path);
    if (process.platform !== 'win32') requirePrivate(folder);
    return folder;
  } catch (error) {
    if (error instanceof Problem) throw error;
    throw new Problem('invalid', `Cannot use ${path} as a data folder: ${messageOf(error)}.`, REMEDY);
  }
}

export function privateSubfolder(parent: string, ...names: string[]): string {
  const folder = join(parent, ...names);
  mkdirSync(folder, { recursive: true, mode: PRIVATE_FOLDER });
  return folder;
}

function requirePrivate(folder: string): void {
  const { uid, mode } = statSync(folder);
  if (uid !== process.geteuid?.()) {
    throw new Problem('invalid', `The data folder ${folder} belongs to another user (uid ${uid}).`, REMEDY);
  }
  if ((mode & 0o077) === 0) return;
  // A folder with other things in it may be /var/lib or a home: closing it is not for us to do.
  // All that we put inside is private by itself, so it is enough that nobody can swap those files.
  if (readdirSync(folder).length === 0) chmodSync(folder, PRIVATE_FOLDER);
  else if ((mode & 0o022) !== 0) {
    throw new Problem('invalid', `Other users can write in the data folder ${folder}.`, REMEDY);
  }
}
