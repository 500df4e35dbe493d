import { randomBytes } from 'node:crypto';
import { SqliteFile } from '../../host/sqlite-file.ts';
import { Problem } from '../../workload/problem.ts';

/** Entry n takes a journal from version n to n + 1. A released entry is never edited. */
const MIGRATIONS = [
  `create table link (id text not null, received integer not null, sent integer not null);
   create table outbox (seq integer primary key, report text not null);
   create table attempts (
     number integer primary key autoincrement,
     id text not null unique,
     assignment text,
     launch text,
     stop text,
     result text,
     log_path text,
     log_start integer,
     log_owed integer not null default 0,
     ended_at integer
   );
   create index attempts_open on attempts (number) where result is null;
   create index attempts_owing_logs on attempts (number) where log_owed = 1;`,
];

export const JOURNAL_VERSION = MIGRATIONS.length;

/** Opens the journal, creating it or bringing it up to this version. */
export function openJournalFile(path: string): SqliteFile {
  const file = new SqliteFile(path);
  try {
    migrate(file, path);
    return file;
  } catch (error) {
    file.close();
    throw error;
  }
}

function migrate(file: SqliteFile, path: string): void {
  const version = file.all<{ user_version: number }>('pragma user_version')[0]?.user_version ?? 0;
  if (version > JOURNAL_VERSION) {
    const cause = `The journal ${path} is of version ${version}, and this Outrider knows only ${JOURNAL_VERSION}.`;
    throw new Problem('conflict', cause, 'Run the newer Outrider that wrote it. Nothing was changed.');
  }
  if (version === JOURNAL_VERSION) return;
  file.transaction(() => {
    for (const migration of MIGRATIONS.slice(version)) file.script(migration);
    if (version === 0) file.run('insert into link values (?, 0, 0)', [randomBytes(12).toString('hex')]);
    file.script(`pragma user_version = ${JOURNAL_VERSION}`);
  });
}
