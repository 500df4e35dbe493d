import { rm, rmdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { dueForDeletion, type Retention } from '../../workload/retention.ts';
import type { JournalHistory } from '../journal/journal-history.ts';

const BATCH = 1000;

/** Deletes one batch of the stdlists and journal records that are past the limits. Returns whether more may be. */
export async function sweepAgent(
  history: JournalHistory,
  stdlistFolder: string,
  retention: Retention,
  now: number,
): Promise<boolean> {
  const { attempts, logBytes } = history.totals();
  const records = dueForDeletion(
    history.oldest(BATCH),
    ({ endedAt }) => ({ at: endedAt, weight: 1 }),
    now - retention.historyAgeMs,
    attempts - retention.historyJobs,
  );
  const logs = dueForDeletion(
    history.oldestWithLogs(BATCH),
    ({ endedAt, logSize }) => ({ at: endedAt, weight: logSize }),
    now - retention.logAgeMs,
    logBytes - retention.logBytes,
  );
  if (logs.length + records.length === 0) return false;

  // Files first: that frees the space which a full disk needs for the commit.
  const paths = [...logs, ...records].flatMap(({ logPath, logSize }) =>
    logPath !== null && logSize > 0 ? [join(stdlistFolder, logPath)] : [],
  );
  for (const path of paths) await rm(path, { force: true });
  for (const folder of new Set(paths.map((path) => dirname(path)))) await rmdir(folder).catch(() => undefined);
  await history.forget(logs, records);
  return logs.length === BATCH || records.length === BATCH;
}
