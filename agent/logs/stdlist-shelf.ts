import { closeSync, openSync, readSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { LogShelf, LogSource } from '../../controller-link/logs/log-shipper.ts';
import type { Clock } from '../../host/clock.ts';
import type { AttemptId } from '../../workload/ids.ts';
import type { OutputNotice } from '../attempts/attempt-context.ts';
import type { Journal } from '../journal/journal.ts';

// Most logs are safe with the collector by then, and never need a sync here.
const SYNC_AFTER_MS = 1000;

/** The stdlist files and the journal, as the log shipper sees them. */
export class StdlistShelf implements LogShelf {
  readonly #unsynced = new Map<AttemptId, string>();
  #syncIsDue = false;

  constructor(
    private readonly folder: string,
    private readonly journal: Journal,
    private readonly clock: Clock,
  ) {}

  /** An ended log that is not shipped soon is synced, so that a power cut during an outage does not lose it. */
  put(notice: OutputNotice): LogSource {
    if (notice.ended) {
      this.#unsynced.set(notice.attempt, join(this.folder, notice.place.path));
      if (!this.#syncIsDue) this.clock.after(SYNC_AFTER_MS, () => void this.#sync());
      this.#syncIsDue = true;
    }
    return stdlistSource(this.folder, notice);
  }

  async owed(limit: number): Promise<LogSource[]> {
    await this.journal.settled();
    return this.journal
      .owingLogs(limit)
      .flatMap(({ result: { attempt, logBytes: size }, log: place }) =>
        place ? [stdlistSource(this.folder, { attempt, place, size, ended: true })] : [],
      );
  }

  shipped(attempt: AttemptId): void {
    this.#unsynced.delete(attempt);
    this.journal.logShipped(attempt);
  }

  async #sync(): Promise<void> {
    const files = [...this.#unsynced.values()];
    this.#unsynced.clear();
    this.#syncIsDue = false;
    for (const path of new Set([...files, ...files.map((file) => dirname(file))])) {
      // A log that cannot be synced cannot be read either, and the shipper reports that.
      await open(path, 'r')
        .then((file) => file.sync().finally(() => file.close()))
        .catch(() => undefined);
    }
  }
}

export function stdlistSource(folder: string, { attempt, place, size, ended }: OutputNotice): LogSource {
  const read = (into: Buffer, offset: number): number => {
    const descriptor = openSync(join(folder, place.path), 'r');
    try {
      return readSync(descriptor, into, 0, into.length, place.start + offset);
    } finally {
      closeSync(descriptor);
    }
  };
  return { attempt, size, ended, read };
}
