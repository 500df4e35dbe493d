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

/** The scheduled time of the last run of a stream's cycles that has fallen due. It is ahead of the clock if that has stepped back. */
export async function lastDue(store: Store, streamKey: string): Promise<number> {
  return (
    (await dueRuns(store, streamKey).where('submitted_by', '=', PLANNER).limit(1).executeTakeFirst())?.scheduled_at ?? 0
  );
}

/** How many runs of a stream's cycles have fallen due since an instant. */
export async function countDueSince(store: Store, streamKey: string, since: number): Promise<number> {
  const runs = dueRuns(store, streamKey).where('scheduled_at', '>', since).where('submitted_by', '=', PLANNER);
  const counted = runs
    .clearSelect()
    .clearOrderBy()
    .select((row) => row.fn.countAll<number>().as('count'));
  return (await counted.executeTakeFirstOrThrow()).count;
}

function dueRuns(store: Store, streamKey: string) {
  const runs = store.selectFrom('occurrences').select(['id', 'scheduled_at']).where('stream_key', '=', streamKey);
  return runs.where('status', '!=', 'PLAN').orderBy('scheduled_at', 'desc');
}
