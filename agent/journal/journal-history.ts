import type { SqliteFile } from '../../host/sqlite-file.ts';
import type { GroupCommit } from './group-commit.ts';

export interface SpentAttempt {
  readonly number: number;
  readonly endedAt: number;
  readonly logPath: string | null;
  /** The size of its stdlist; 0 once that is deleted. */
  readonly logSize: number;
}

// The controller has confirmed both the result and the whole log.
const SPENT = `select number, ended_at as endedAt, log_path as logPath, log_size as logSize from attempts
  where log_owed = 0 and not exists (select 1 from outbox where seq = result_seq)`;

/** The journal's ended attempts, as retention sees them. Nothing unconfirmed is ever offered. */
export class JournalHistory {
  constructor(
    private readonly file: SqliteFile,
    private readonly commits: GroupCommit,
  ) {}

  totals(): { attempts: number; logBytes: number } {
    const sql = `select (select count(*) from attempts where ended_at is not null) as attempts,
      (select coalesce(sum(log_size), 0) from attempts where log_size > 0) as logBytes`;
    return this.file.all<{ attempts: number; logBytes: number }>(sql)[0] ?? { attempts: 0, logBytes: 0 };
  }

  countOwedLogs(): number {
    return this.file.all<{ count: number }>('select count(*) as count from attempts where log_owed = 1')[0]?.count ?? 0;
  }

  owedLogBytes(): number {
    const sql = 'select sum(max(log_size - log_start, 0)) as bytes from attempts where log_owed = 1';
    return this.file.all<{ bytes: number | null }>(sql)[0]?.bytes ?? 0;
  }

  oldestWithLogs(limit: number): SpentAttempt[] {
    return this.file.all(`${SPENT} and log_size > 0 order by ended_at limit ?`, [limit]);
  }

  oldest(limit: number): SpentAttempt[] {
    return this.file.all(`${SPENT} and ended_at is not null order by ended_at limit ?`, [limit]);
  }

  forget(logs: readonly SpentAttempt[], records: readonly SpentAttempt[]): Promise<void> {
    return this.commits.write(() => {
      for (const { number } of logs) this.file.run('update attempts set log_size = 0 where number = ?', [number]);
      for (const { number } of records) this.file.run('delete from attempts where number = ?', [number]);
    });
  }
}
