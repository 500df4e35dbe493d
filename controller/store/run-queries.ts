import { MAX_OFFSET_MS } from '../../workload/definitions/check-follows.ts';
import type { OccurrenceId } from '../../workload/ids.ts';
import type { Search } from '../../workload/plan/references.ts';
import { PLANNER } from '../../workload/plan/schedule.ts';
import type { Store } from './tables.ts';

// Questions about the runs of one stream, most of which have ended and left memory.

const MAX_RECENT_RUNS = 1000;

export async function closestRun(
  store: Store,
  search: Search,
  except: OccurrenceId,
): Promise<OccurrenceId | undefined> {
  const { streamKey, from, anchor, to } = search;
  const runs = store
    .selectFrom('occurrences')
    .select('id')
    .where('stream_key', '=', streamKey)
    .where('id', '!=', except)
    .limit(1);
  const before = runs
    .where('scheduled_at', '>=', from)
    .where('scheduled_at', '<=', anchor)
    .orderBy('scheduled_at', 'desc');
  const after = runs.where('scheduled_at', '>', anchor).where('scheduled_at', '<=', to).orderBy('scheduled_at');
  return ((await before.executeTakeFirst()) ?? (await after.executeTakeFirst()))?.id;
}

/** Those that an interval can reach, and the one before them. */
export async function recentRuns(store: Store, streamKey: string, now: number): Promise<OccurrenceId[]> {
  const rows = await dueRuns(store, streamKey).limit(MAX_RECENT_RUNS).execute();
  return rows.filter((_, index) => (rows[index - 1]?.scheduled_at ?? now) >= now - MAX_OFFSET_MS).map(({ id }) => id);
}

/** The scheduled times, after an instant, of the runs of a stream's cycles that have fallen due. */
export async function dueAfter(store: Store, streamKey: string, after: number): Promise<number[]> {
  const runs = dueRuns(store, streamKey).where('scheduled_at', '>', after).where('submitted_by', '=', PLANNER);
  return (await runs.execute()).map((row) => row.scheduled_at);
}

function dueRuns(store: Store, streamKey: string) {
  const runs = store.selectFrom('occurrences').select(['id', 'scheduled_at']).where('stream_key', '=', streamKey);
  return runs.where('status', '!=', 'PLAN').orderBy('scheduled_at', 'desc');
}
