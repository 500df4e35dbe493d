import { attemptIdOf, type AttemptId, type JobId, type OccurrenceId } from '../../workload/ids.ts';
import { nameKey } from '../../workload/names.ts';
import type { Attempt, Job, Occurrence } from '../../workload/plan/records.ts';
import type { JobStatus, OccurrenceStatus } from '../../workload/plan/status.ts';
import { attemptFrom, jobFrom, occurrenceFrom } from './plan-rows.ts';
import { inBatches, type Store, type Tables } from './tables.ts';

export interface Page<Id> {
  /** Continues a listing after this one. */
  readonly after?: Id;
  readonly limit?: number;
  readonly newestFirst?: boolean;
}

export interface OccurrenceFilter extends Page<OccurrenceId> {
  readonly ids?: readonly OccurrenceId[];
  readonly statuses?: readonly OccurrenceStatus[];
  readonly stream?: string;
  readonly key?: string;
}

export interface JobFilter extends Page<JobId> {
  readonly ids?: readonly JobId[];
  readonly occurrence?: OccurrenceId;
  readonly statuses?: readonly JobStatus[];
  readonly stream?: string;
  readonly agent?: string;
  /** Whether its occurrence is not yet due. */
  readonly planned?: boolean;
}

export async function findOccurrences(store: Store, filter: OccurrenceFilter): Promise<Occurrence[]> {
  const { ids, statuses, stream, key, after, limit, newestFirst } = filter;
  let query = store
    .selectFrom('occurrences')
    .selectAll()
    .orderBy('id', newestFirst ? 'desc' : 'asc');
  if (ids) query = query.where('id', 'in', ids);
  if (statuses) query = query.where('status', 'in', statuses);
  if (stream !== undefined) query = query.where('stream_key', '=', nameKey(stream));
  if (key !== undefined) query = query.where('idempotency_key', '=', key);
  if (after !== undefined) query = query.where('id', newestFirst ? '<' : '>', after);
  if (limit !== undefined) query = query.limit(limit);
  return (await query.execute()).map(occurrenceFrom);
}

/** Jobs for showing: each has only the summary of its definition. */
export async function findJobs(store: Store, filter: JobFilter): Promise<Job[]> {
  const { ids, occurrence, statuses, stream, agent, planned, after, limit, newestFirst } = filter;
  const order = newestFirst ? 'desc' : 'asc';
  let query = store.selectFrom('jobs').selectAll().orderBy('occurrence_id', order).orderBy('position', order);
  if (ids) query = query.where('id', 'in', ids);
  if (planned !== undefined) {
    const future = store.selectFrom('occurrences').select('id').where('status', '=', 'PLAN');
    query = query.where('occurrence_id', planned ? 'in' : 'not in', future);
  }
  if (occurrence !== undefined) query = query.where('occurrence_id', '=', occurrence);
  if (statuses) query = query.where('status', 'in', statuses);
  if (stream !== undefined) {
    query = query.where(
      'occurrence_id',
      'in',
      store.selectFrom('occurrences').select('id').where('stream_key', '=', nameKey(stream)),
    );
  }
  if (agent !== undefined) {
    query = query
      .where('attempted', '=', 1)
      .where((where) =>
        where.exists(
          where
            .selectFrom('attempts')
            .select('number')
            .whereRef('job_id', '=', 'jobs.id')
            .whereRef('number', '=', 'attempt_count')
            .where('agent', '=', agent),
        ),
      );
  }
  if (after !== undefined) {
    const [occurrenceId, position] = after.split('-');
    query = query.where((where) =>
      where(
        where.refTuple('occurrence_id', 'position'),
        newestFirst ? '<' : '>',
        where.tuple(occurrenceId as OccurrenceId, Number(position)),
      ),
    );
  }
  if (limit !== undefined) query = query.limit(limit);
  return withAttempts(store, await query.execute());
}

/** An occurrence's jobs in full, for the plan. */
export async function loadJobs(store: Store, occurrence: OccurrenceId): Promise<Job[]> {
  const query = store.selectFrom('jobs').innerJoin('job_definitions', 'job_definitions.id', 'jobs.id');
  const rows = query.selectAll('jobs').select(['dependencies', 'body']).where('occurrence_id', '=', occurrence);
  return withAttempts(store, await rows.orderBy('position').execute());
}

export async function findAttempts(store: Store, ids: readonly AttemptId[]): Promise<Map<AttemptId, Attempt>> {
  const attempts = new Map<AttemptId, Attempt>();
  for (const batch of inBatches(ids)) {
    const rows = await store.selectFrom('attempts').selectAll().where('id', 'in', batch).execute();
    for (const row of rows) attempts.set(row.id, attemptFrom(row));
  }
  return attempts;
}

export async function attemptsOf(store: Store, job: JobId): Promise<Attempt[]> {
  return (await store.selectFrom('attempts').selectAll().where('job_id', '=', job).orderBy('number').execute()).map(
    attemptFrom,
  );
}

async function withAttempts(store: Store, rows: readonly Tables['jobs'][]): Promise<Job[]> {
  const currentId = (row: Tables['jobs']): AttemptId => attemptIdOf(row.id, row.attempt_count);
  const attempts = await findAttempts(store, rows.filter(({ attempted }) => attempted).map(currentId));
  return rows.map((row) => jobFrom(row, attempts.get(currentId(row)) ?? null));
}
