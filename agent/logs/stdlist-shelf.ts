import { closeSync, openSync, readSync } from 'node:fs';
import { join } from 'node:path';
import type { LogShelf, LogSource } from '../../controller-link/logs/log-shipper.ts';
import { errorCode } from '../../workload/problem.ts';
import type { OutputNotice } from '../attempts/attempt-context.ts';
import type { Journal } from '../journal/journal.ts';

/** The stdlist files and the journal, as the log shipper sees them. */
export function stdlistShelf(folder: string, journal: Journal): LogShelf {
  return {
    async owed(limit) {
      await journal.settled();
      return journal
        .owingLogs(limit)
        .flatMap(({ result: { attempt, logBytes: size }, log: place }) =>
          place ? [stdlistSource(folder, { attempt, place, size, ended: true })] : [],
        );
    },
    shipped: (attempt) => journal.logShipped(attempt),
  };
}

export function stdlistSource(folder: string, { attempt, place, size, ended }: OutputNotice): LogSource {
  const read = (into: Buffer, offset: number): number => {
    let descriptor;
    try {
      descriptor = openSync(join(folder, place.path), 'r');
      return readSync(descriptor, into, 0, into.length, place.start + offset);
    } catch (error) {
      // One unreadable log must not hold up the others. A shortage of descriptors passes, and is tried again.
      if (['EMFILE', 'ENFILE', 'ENOMEM'].includes(errorCode(error) ?? '')) throw error;
      return 0;
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
  };
  return { attempt, size, ended, read };
}
