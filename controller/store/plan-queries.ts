import { sql } from 'kysely';
import { attemptIdOf, type AttemptId, type JobId, type OccurrenceId } from '../../workload/ids.ts';
import { nameKey } from '../../workload/names.ts';
import type { Attempt, Job, Occurrence } from '../../workload/plan/records.ts';
import { hasEnded, OCCURRENCE_STATUSES, type JobStatus, type OccurrenceStatus } from '../../workload/plan/status.ts';
import { attemptFrom, jobFrom, occurrenceFrom } from './plan-rows.ts';
import { inBatches, type Store, type Tables } from './tables.ts';

const LATE_MARKS = ['late', 'lateStart', 'overran'];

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
  /** Its occurrence is open, or has ended since then. */
  readonly activeSince?: number;
  readonly late?: boolean;
  /** Part of its name or its stream's, or its id or its occurrence's. */
  readonly search?: string;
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
  const { after, limit, newestFirst } = filter;
  const order = newestFirst ? 'desc' : 'asc';
  let query = jobsWhere(store, filter).selectAll().orderBy('occurrence_id', order).orderBy('position', order);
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

export async function countJobs(store: Store, filter: JobFilter): Promise<Record<string, number>> {
  const counts = jobsWhere(store, filter).select((row) => ['status', row.fn.countAll().as('count')]);
  return Object.fromEntries(
    (await counts.groupBy('status').execute()).map(({ status, count }) => [status, Number(count)]),
  );
}

function jobsWhere(
  store: Store,
  { ids, occurrence, statuses, stream, agent, planned, activeSince, late, search }: JobFilter,
) {
  const occurrences = store.selectFrom('occurrences').select('id');
  let query = store.selectFrom('jobs');
  if (activeSince !== undefined) {
    const open = occurrences.where(
      'status',
      'in',
      OCCURRENCE_STATUSES.filter((status) => !hasEnded(status)),
    );
    query = query.where('occurrence_id', 'in', open.unionAll(occurrences.where('ended_at', '>=', activeSince)));
  }
  if (late)
    query = query.where((where) => where.or(LATE_MARKS.map((mark) => where('marks', 'like', `%"${mark}":true%`))));
  if (search !== undefined) {
    const has = (column: string) =>
      sql<boolean>`${sql.ref(column)} like ${`%${nameKey(search).replace(/[!%_]/g, '!$&')}%`} escape '!'`;
    query = query.where((where) =>
      where.or([
        has('name_key'),
        where('occurrence_id', 'in', occurrences.where(has('stream_key'))),
        where('id', '=', search as JobId),
        where('occurrence_id', '=', search as OccurrenceId),
      ]),
    );
  }
  if (ids) query = query.where('id', 'in', ids);
  if (planned !== undefined) {
    const future = occurrences.where('status', '=', 'PLAN');
    query = query.where('occurrence_id', planned ? 'in' : 'not in', future);
  }
  if (occurrence !== undefined) query = query.where('occurrence_id', '=', occurrence);
  if (statuses) query = query.where('status', 'in', statuses);
  if (stream !== undefined) {
    query = query.where('occurrence_id', 'in', occurrences.where('stream_key', '=', nameKey(stream)));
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
  return query;
}

/** The jobs of some occurrences in full, for the plan. */
export async function loadJobs(store: Store, occurrences: readonly OccurrenceId[]): Promise<Map<OccurrenceId, Job[]>> {
  const query = store.selectFrom('jobs').innerJoin('job_definitions', 'job_definitions.id', 'jobs.id');
  const rows = query.selectAll('jobs').select(['dependencies', 'body']).where('occurrence_id', 'in', occurrences);
  const jobs = new Map(occurrences.map((id) => [id, [] as Job[]]));
  for (const job of await withAttempts(store, await rows.orderBy('occurrence_id').orderBy('position').execute()))
    jobs.get(job.occurrenceId)?.push(job);
  return jobs;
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
