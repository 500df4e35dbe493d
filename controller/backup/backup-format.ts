import { STORE_FILE } from '../store/open-store.ts';

// A backup is a gzipped tar archive: the manifest, then the store, the certificate authority and the log files.

export const BACKUP_FORMAT = 1;
export const MANIFEST_FILE = 'manifest.json';
export const AUTHORITY_FILES = ['tls/ca.key', 'tls/ca.pem'] as const;

/** While this folder is in a data folder, a restore has not finished, and the controller must not start. */
export const RESTORING_FOLDER = 'restoring';

export interface Manifest {
  readonly format: number;
  /** Of the Outrider that made it. */
  readonly version: string;
  readonly createdAt: string;
}

export interface BackupEntry {
  readonly name: string;
  readonly size: number;
  readonly mtime?: Date;
  readonly content: Iterable<Buffer> | AsyncIterable<Buffer>;
}

/** Whether a backup may hold a file of this name. No such name leads out of the data folder. */
export function isBackedUp(name: string): boolean {
  return (
    name === STORE_FILE ||
    AUTHORITY_FILES.some((file) => file === name) ||
    /^logs\/[0-9a-z]{1,4}\/[0-9a-z]+-\d+\.\d+\.log$/.test(name)
  );
}
