import { CommitMark } from '../../host/commit-mark.ts';
import type { Log } from '../../host/daemon-log.ts';
import {
  DamagedDatabase,
  explainOpenFailure,
  inspectDatabase,
  migrate,
  setDatabaseAside,
} from '../../host/database-file.ts';
import { IN_MEMORY, SqliteFile } from '../../host/sqlite-file.ts';

export const JOURNAL_FILE = 'journal.db';

/** A released entry is never edited. */
export const JOURNAL_MIGRATIONS: readonly string[] = [
  `create table link (
     id text not null, received integer not null, sent integer not null, commits integer not null, capacity text,
     triggers text);
   insert into link values (lower(hex(randomblob(12))), 0, 0, 0, null, null);
   create table outbox (seq integer primary key, report text not null);
   create table attempts (
     number integer primary key autoincrement,
     id text not null unique,
     assignment text,
     launch text,
     stop text,
     result text,
     result_seq integer,
     ended_at integer,
     log_path text,
     log_start integer,
     log_size integer not null default 0,
     log_owed integer not null default 0
   );
   create index attempts_open on attempts (number) where result is null;
   create index attempts_owing_logs on attempts (number) where log_owed = 1;
   create index attempts_with_logs on attempts (ended_at, log_size) where log_size > 0;
   create index attempts_ended on attempts (ended_at) where ended_at is not null;
   create table occurrences (
     id text primary key, stream_key text not null, scheduled_at integer not null, status text not null,
     ended_at integer, key text, record text not null);
   create index occurrences_by_key on occurrences (key) where key is not null;
   create index occurrences_by_stream on occurrences (stream_key, scheduled_at);
   create index occurrences_by_end on occurrences (ended_at);
   create table jobs (
     id text primary key, occurrence_id text not null, position integer not null, state text not null,
     fixed text not null, unique (occurrence_id, position));
   create table schedules (stream_key text primary key, body text not null);
   create table schedule_positions (stream_key text primary key, next_at integer);
   create table known_streams (stream_key text primary key, through integer);
   create table fired_files (trigger text not null, path text not null, version text not null, primary key (trigger, path));`,
];

export interface JournalFile {
  readonly file: SqliteFile;
  readonly mark?: CommitMark;
}

/** Opens the journal, creating it or bringing it up to this version. A damaged one is set aside for a new one. */
export function openJournalFile(path: string, log: Log): JournalFile {
  try {
    return openSound(path);
  } catch (error) {
    if (!(error instanceof DamagedDatabase)) throw error;
    const remedy = 'Jobs that it had open will be LOST, and none will run again. Check each by its log under stdlist.';
    log.error({ cause: error.message, setAside: setDatabaseAside(path, 'damaged'), remedy }, 'The journal is damaged');
    return openSound(path);
  }
}

export function journalInMemory(): JournalFile {
  const file = new SqliteFile(IN_MEMORY);
  migrate(file, IN_MEMORY, JOURNAL_MIGRATIONS);
  return { file };
}

function openSound(path: string): JournalFile {
  let file, mark;
  try {
    inspectDatabase(path, JOURNAL_MIGRATIONS.length);
    file = new SqliteFile(path);
    const verdict = file.all<{ quick_check: string }>('pragma quick_check(1)')[0]?.quick_check;
    if (verdict !== 'ok') throw new DamagedDatabase(verdict);
    migrate(file, path, JOURNAL_MIGRATIONS);
    mark = new CommitMark(path);
    const commits = file.all<{ commits: number }>('select commits from link')[0]?.commits ?? -1;
    if (commits < mark.found) throw new DamagedDatabase(`it has lost its last ${mark.found - commits} commits`);
    return { file, mark };
  } catch (error) {
    mark?.close();
    file?.close();
    throw explainOpenFailure(path, error);
  }
}
