import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { readIfPresent, writeDurably } from '../../host/durable-file.ts';
import { Problem } from '../../workload/problem.ts';

// A data folder remembers the id of its cluster. A controller that started on an empty store instead, through a
// forgotten or mistyped --db, would not know which idempotency keys have been used.

export const MEMBERSHIP_FILE = 'cluster';

export function clusterOf(folder: string): string | undefined {
  return readIfPresent(join(folder, MEMBERSHIP_FILE))?.trim();
}

export function recordCluster(folder: string, id: string | undefined): void {
  if (id === undefined) rmSync(join(folder, MEMBERSHIP_FILE), { force: true });
  else if (id !== clusterOf(folder)) writeDurably(join(folder, MEMBERSHIP_FILE), `${id}\n`);
}

export function requireNoCluster(folder: string): void {
  if (clusterOf(folder) === undefined) return;
  const remedy = 'Give its URL with --db or OUTRIDER_DB. If "outrider migrate" was interrupted, run that again.';
  throw new Problem('conflict', `The store of ${folder} is in PostgreSQL.`, remedy);
}
