import type { AttemptId, OccurrenceId } from '../workload/ids.ts';
import { hasEnded } from '../workload/plan/status.ts';
import { dueForDeletion, type Retention } from '../workload/retention.ts';
import type { LogStorage } from './collector/log-storage.ts';
import type { Engine } from './engine/engine.ts';
import type { Turn } from './engine/turn.ts';
import { deleteOccurrences } from './store/pending-writes.ts';
import type { Store } from './store/tables.ts';

const BATCH = 200;
// A turn that deletes must not keep the agents waiting.
const MAX_JOBS_A_TURN = 5000;
const MAX_EVENTS_A_TURN = 20_000;

/** Deletes one batch of the logs and history that are past the limits. Returns whether there may be more. */
export async function sweepController(
  engine: Engine,
  storage: LogStorage,
  retention: Retention,
  now: number,
): Promise<boolean> {
  const logs = await dueLogs(engine.store, retention, now);
  // Files first: that frees the space which a full disk needs for the commit.
  await storage.delete(logs);
  const { attempts, more } = await engine.run(async (turn) => {
    const store = await turn.store();
    if (logs.length > 0)
      await store.updateTable('logs').set({ deleted: 1, content: null }).where('attempt_id', 'in', logs).execute();
    await store
      .deleteFrom('tokens')
      .where('role', '=', 'agent')
      .where('expires_at', '<', now - retention.historyAgeMs)
      .execute();
    await store
      .deleteFrom('orders')
      .where('answered_at', '<', now - retention.historyAgeMs)
      .execute();
    const occurrences = await dueOccurrences(turn, retention);
    const events = await deleteEvents(turn, occurrences, now - retention.historyAgeMs);
    return { attempts: await forget(store, occurrences), more: occurrences.length > 0 || events > 0 };
  });
  await storage.delete(attempts);
  return more || logs.length === BATCH;
}

/** Only logs that the agent has finished sending. */
async function dueLogs(store: Store, { logAgeMs, logBytes }: Retention, now: number): Promise<AttemptId[]> {
  const kept = store.selectFrom('logs').where('deleted', '=', 0);
  const { total } = await kept.select((row) => row.fn.sum<number | null>('size').as('total')).executeTakeFirstOrThrow();
  const oldest = await kept
    .select(['attempt_id', 'size', 'stored_at'])
    .where('complete', '=', 1)
    .orderBy('stored_at')
    .limit(BATCH)
    .execute();
  const due = dueForDeletion(
    oldest,
    ({ stored_at: at, size }) => ({ at, weight: size }),
    now - logAgeMs,
    (total ?? 0) - logBytes,
  );
  return due.map((row) => row.attempt_id);
}

/** Only occurrences that have ended, and for which no agent can still owe a result or a log. */
async function dueOccurrences(turn: Turn, { historyAgeMs, historyJobs }: Retention): Promise<OccurrenceId[]> {
  const store = await turn.store();
  const { total } = await store
    .selectFrom('jobs')
    .select((row) => row.fn.countAll<number>().as('total'))
    .executeTakeFirstOrThrow();
  const { plan } = turn.state;
  const open = plan
    .occurrences()
    .reduce((sum, { id, status }) => sum + (hasEnded(status) ? 0 : plan.occurrenceEntry(id).jobs.length), 0);
  const oldest = await store
    .selectFrom('occurrences')
    .select((outer) => [
      'id',
      'ended_at',
      outer
        .selectFrom('jobs')
        .select((row) => row.fn.countAll<number>().as('count'))
        .whereRef('occurrence_id', '=', 'occurrences.id')
        .as('jobs'),
    ])
    .where('ended_at', 'is not', null)
    // A scheduled stream keeps its last run, which its next may depend on.
    .where((outer) => {
      const later = outer
        .selectFrom('occurrences as later')
        .select('later.id')
        .whereRef('later.stream_key', '=', 'occurrences.stream_key')
        .whereRef('later.scheduled_at', '>', 'occurrences.scheduled_at')
        .where('later.ended_at', 'is not', null);
      return outer('stream_key', 'not in', outer.selectFrom('schedules').select('stream_key')).or(outer.exists(later));
    })
    .where((outer) => {
      const owed = outer
        .selectFrom('jobs')
        .innerJoin('attempts', 'job_id', 'jobs.id')
        .leftJoin('logs', 'attempt_id', 'attempts.id')
        .select('number')
        .whereRef('occurrence_id', '=', 'occurrences.id')
        .where((row) =>
          row('log_bytes', 'is', null).or(
            row('log_bytes', '>', 0).and(row.fn.coalesce('complete', row.lit(0)), '=', 0),
          ),
        );
      return outer.not(outer.exists(owed));
    })
    .orderBy('ended_at')
    .limit(BATCH)
    .execute();
  const due = dueForDeletion(
    oldest,
    (row) => ({ at: row.ended_at ?? 0, weight: row.jobs ?? 0 }),
    turn.now - historyAgeMs,
    total - open - historyJobs,
  );
  const chosen: OccurrenceId[] = [];
  let room = MAX_JOBS_A_TURN;
  for (const { id, jobs } of due) {
    if (room > 0 && plan.findOccurrence(id) === undefined) chosen.push(id);
    room -= jobs ?? 0;
  }
  return chosen;
}

/** The history is only ever cut from its old end, so that what is left has no gap. Its last event always stays. */
async function deleteEvents(turn: Turn, occurrences: readonly OccurrenceId[], cutOff: number): Promise<number> {
  const store = await turn.store();
  const events = store.selectFrom('events').select((row) => row.fn.max<number | null>('seq').as('seq'));
  const oldest = await store.selectFrom('events').select(['seq', 'at']).orderBy('seq').limit(1).executeTakeFirst();
  const aged =
    oldest && oldest.at <= cutOff
      ? await events
          .where('seq', '<', oldest.seq + MAX_EVENTS_A_TURN)
          .where('at', '<=', cutOff)
          .executeTakeFirst()
      : undefined;
  const orphaned =
    occurrences.length > 0 ? await events.where('occurrence_id', 'in', occurrences).executeTakeFirst() : undefined;
  const through = Math.min(Math.max(aged?.seq ?? 0, orphaned?.seq ?? 0), turn.state.lastEvent - 1);
  const { numDeletedRows } = await store.deleteFrom('events').where('seq', '<=', through).executeTakeFirstOrThrow();
  return Number(numDeletedRows);
}

/** Returns the attempts whose logs are still in files. */
async function forget(store: Store, ids: readonly OccurrenceId[]): Promise<AttemptId[]> {
  if (ids.length === 0) return [];
  const jobs = store.selectFrom('jobs').select('id').where('occurrence_id', 'in', ids);
  const attempts = store.selectFrom('attempts').select('id').where('job_id', 'in', jobs);
  const inFiles = await store
    .selectFrom('logs')
    .select('attempt_id')
    .where('attempt_id', 'in', attempts)
    .where('deleted', '=', 0)
    .where('content', 'is', null)
    .execute();
  await deleteOccurrences(store, ids);
  return inFiles.map((row) => row.attempt_id);
}
