import type { StreamTrigger } from '../../controller-link/link/file-messages.ts';
import type { SqliteFile } from '../../host/sqlite-file.ts';
import type { GroupCommit } from '../journal/group-commit.ts';

export interface TriggerSettings {
  readonly triggers: readonly StreamTrigger[];
  /** A file that was there before this may have been dealt with under a journal that is lost. */
  readonly doubtBefore?: number;
  /** By stream: a file that was there before this may have fired on another agent. */
  readonly since?: Readonly<Record<string, number>>;
}

/** The agent's triggers, and the files that have fired them. Writes join the next commit. */
export class TriggerJournal {
  constructor(
    private readonly file: SqliteFile,
    private readonly commits: GroupCommit,
  ) {}

  settings(): TriggerSettings {
    const { triggers = null } = this.file.all<{ triggers: string | null }>('select triggers from link')[0] ?? {};
    return triggers === null ? { triggers: [] } : (JSON.parse(triggers) as TriggerSettings);
  }

  /** What a trigger has fired for is kept when it goes, since it may come back. */
  saveSettings(settings: TriggerSettings): void {
    this.commits.writeLazily(() => this.file.run('update link set triggers = ?', [JSON.stringify(settings)]));
  }

  /** The version of each file, by path. */
  fired(trigger: string): Map<string, string> {
    const rows = this.file.all<{ path: string; version: string }>(
      'select path, version from fired_files where trigger = ?',
      [trigger],
    );
    return new Map(rows.map(({ path, version }) => [path, version]));
  }

  /** Without a version, the file is gone. */
  saveFired(trigger: string, path: string, version?: string): void {
    this.commits.writeLazily(() => {
      if (version === undefined)
        this.file.run('delete from fired_files where trigger = ? and path = ?', [trigger, path]);
      else this.file.run('insert or replace into fired_files values (?, ?, ?)', [trigger, path, version]);
    });
  }
}
