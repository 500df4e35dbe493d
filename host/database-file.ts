import { closeSync, existsSync, openSync, readSync, renameSync, rmSync } from 'node:fs';
import { errorCode, messageOf, Problem } from '../workload/problem.ts';
import type { SqliteFile } from './sqlite-file.ts';

const SQLITE_MAGIC = 'SQLite format 3\0';
const USER_VERSION_OFFSET = 60;

/** A database file that is empty, is not a database, or is corrupt. */
export class DamagedDatabase extends Error {}

/**
 * Checks a database before it is opened, because opening one can write to it. The version in the file's header is
 * current: a migration ends with a checkpoint.
 */
export function inspectDatabase(path: string, knownVersion: number): void {
  const header = readHeader(path);
  // An empty file that never got its commit mark is from a first start that failed.
  if (header === undefined || (header.length === 0 && !existsSync(`${path}.mark`))) return;
  if (header.length === 0) throw new DamagedDatabase('it is empty');
  if (header.length < 100 || !header.toString('latin1').startsWith(SQLITE_MAGIC))
    throw new DamagedDatabase('it is not a database');
  requireKnownVersion(path, header.readUInt32BE(USER_VERSION_OFFSET), knownVersion);
}

/** Entry n of `migrations` takes a database from version n to n + 1. All that are due happen in one transaction. */
export function migrate(file: SqliteFile, path: string, migrations: readonly string[]): void {
  const version = file.version();
  requireKnownVersion(path, version, migrations.length);
  if (version === migrations.length) return;
  file.transaction(() => {
    for (const migration of migrations.slice(version)) file.script(migration);
    file.script(`pragma user_version = ${migrations.length}`);
  });
  file.checkpoint();
}

export function requireKnownVersion(path: string, version: number, knownVersion: number): void {
  if (version <= knownVersion) return;
  const cause = `${path} is in format ${version}, from a newer Outrider; this one reads up to format ${knownVersion}.`;
  throw new Problem('conflict', cause, 'Run the newer Outrider, or restore an earlier backup. Nothing was changed.');
}

/** Tells damage from a full or failing disk, which SQLite reports as an I/O error and which must not cost the file. */
export function explainOpenFailure(path: string, error: unknown): Error {
  if (error instanceof Problem || error instanceof DamagedDatabase) return error;
  const cause = messageOf(error);
  if (/malformed|not a database|no such (table|column)|unsupported file format/.test(cause))
    return new DamagedDatabase(cause);
  return new Problem(
    'unavailable',
    `Cannot open ${path}: ${cause}.`,
    'Check that its disk is not full, and start again.',
  );
}

/** Renames a database and the files beside it, and returns its new name. */
export function setDatabaseAside(path: string, label: string): string {
  const aside = asideName(path, label);
  // The database goes last, so that a crash halfway leaves it to be found again.
  for (const suffix of ['-wal', '.mark', '']) if (existsSync(path + suffix)) renameSync(path + suffix, aside + suffix);
  rmSync(`${path}.lock`, { recursive: true, force: true });
  return aside;
}

export function asideName(path: string, label: string): string {
  return `${path}.${label}-${new Date().toISOString().replace(/[-:.]/g, '')}`;
}

function readHeader(path: string): Buffer | undefined {
  let descriptor;
  try {
    descriptor = openSync(path, 'r');
    const header = Buffer.alloc(100);
    return header.subarray(0, readSync(descriptor, header));
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw error;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
