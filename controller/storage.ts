import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { CommitMark } from '../host/commit-mark.ts';
import { privateSubfolder } from '../host/data-folder.ts';
import type { Teardown } from '../host/teardown.ts';
import { Problem } from '../workload/problem.ts';
import { RESTORING_FOLDER, type BackupEntry } from './backup/backup-format.ts';
import { folderSnapshot } from './backup/folder-snapshot.ts';
import { LogFiles } from './collector/log-files.ts';
import type { LogStorage } from './collector/log-storage.ts';
import { openStore, STORE_FILE, storeProblem } from './store/open-store.ts';
import type { Store } from './store/tables.ts';

/** Where a controller keeps everything: its data folder, or PostgreSQL. */
export interface Storage {
  readonly reader: Store;
  /** For the engine alone. */
  readonly writer: Store;
  readonly logs: LogStorage;
  /** Opens the number of the last event that this controller knows to have been committed. */
  openMark(): CommitMark;
  snapshot(): AsyncIterable<BackupEntry>;
  /** For an error in loading the store. */
  explain(error: unknown): Error;
}

export function embeddedStorage(folder: string, teardown: Teardown): Storage {
  if (existsSync(join(folder, RESTORING_FOLDER))) {
    throw new Problem(
      'conflict',
      `A restore into ${folder} was interrupted.`,
      'Run "outrider restore FILE --replace" again.',
    );
  }
  const path = join(folder, STORE_FILE);
  const store = openStore(path);
  teardown.add(() => store.destroy());
  return {
    reader: store,
    writer: store,
    logs: new LogFiles(privateSubfolder(folder, 'logs')),
    openMark: () => new CommitMark(path),
    snapshot: () => folderSnapshot(folder, store),
    explain: (error) => storeProblem(path, error),
  };
}
