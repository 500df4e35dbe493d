import type { AgentCapacity } from '../../controller-link/link/plan-messages.ts';
import type { SqliteFile, SqlValue } from '../../host/sqlite-file.ts';
import type { OccurrenceId } from '../../workload/ids.ts';
import { nameKey } from '../../workload/names.ts';
import type { PlanEvent } from '../../workload/plan/events.ts';
import type { Job, Occurrence } from '../../workload/plan/records.ts';
import type { Search } from '../../workload/plan/references.ts';
import type { Whole } from '../../workload/plan/replicas.ts';
import type { Schedule } from '../../workload/plan/schedule.ts';
import { hasEnded } from '../../workload/plan/status.ts';
import { dueForDeletion, type Retention } from '../../workload/retention.ts';
import type { GroupCommit } from '../journal/group-commit.ts';

const SWEEP_BATCH = 500;

const ENDED_JOBS = `select (select count(*) from jobs) - count(*) as total from jobs
  where occurrence_id in (select id from occurrences where ended_at is null)`;

// A stream keeps its last ended run, which its next, or another stream's, may depend on.
const OLDEST = `select id, ended_at as endedAt, (select count(*) from jobs where occurrence_id = runs.id) as jobs
  from occurrences as runs where ended_at is not null and exists (select 1 from occurrences as later
    where later.stream_key = runs.stream_key and later.scheduled_at > runs.scheduled_at and later.ended_at is not null)
  order by ended_at limit ${SWEEP_BATCH}`;

/** The agent's share of the plan, in its journal. Writes join the next commit; reads see only what is committed. */
export class PlanJournal {
  constructor(
    private readonly file: SqliteFile,
    private readonly commits: GroupCommit,
  ) {}

  record(event: PlanEvent, now: number): void {
    if ('schedule' in event) this.#recordSchedule(event.type, event.schedule);
    else if ('job' in event) this.#write('update jobs set state = ? where id = ?', stateOf(event.job), event.job.id);
    else if (event.type === 'occurrence.withdrawn') this.#delete(event.occurrence.id);
    else {
      const { id, stream, scheduledAt, status, key } = event.occurrence;
      const row = [id, nameKey(stream.name), scheduledAt, status, hasEnded(status) ? now : null, key];
      this.#write(
        'insert or replace into occurrences values (?, ?, ?, ?, ?, ?, ?)',
        ...row,
        JSON.stringify(event.occurrence),
      );
      for (const job of 'jobs' in event ? event.jobs : []) {
        const fixed = JSON.stringify({ definition: job.definition, dependencies: job.dependencies, terms: job.terms });
        this.#write(
          'insert or replace into jobs values (?, ?, ?, ?, ?)',
          job.id,
          id,
          job.position,
          stateOf(job),
          fixed,
        );
      }
    }
  }

  saveCapacity(capacity: AgentCapacity): void {
    this.#write('update link set capacity = ?', JSON.stringify(capacity));
  }

  saveKnown(streamKey: string, through: number | null): void {
    this.#write('insert or replace into known_streams values (?, ?)', streamKey, through);
  }

  /** Undefined for an agent that has never been fault-tolerant. */
  capacity(): AgentCapacity | undefined {
    const { capacity = null } = this.file.all<{ capacity: string | null }>('select capacity from link')[0] ?? {};
    return capacity === null ? undefined : (JSON.parse(capacity) as AgentCapacity);
  }

  known(): { key: string; through: number | null }[] {
    return this.file.all('select stream_key as key, through from known_streams');
  }

  schedules(): Schedule[] {
    return this.file
      .all<{ body: string; next: number | null }>(
        'select body, next_at as next from schedules join schedule_positions using (stream_key)',
      )
      .map(({ body, next }) => ({ ...(JSON.parse(body) as Schedule), next }));
  }

  /** Those that have not ended, and those that ended after an instant. */
  idsSince(endedAfter = Number.MAX_SAFE_INTEGER): OccurrenceId[] {
    return this.#ids('ended_at is null or ended_at > ? order by id', endedAfter);
  }

  /** In the order of their ids, from `first` on. */
  page(first: string | undefined, newestFirst: boolean, limit: number): OccurrenceId[] {
    return newestFirst
      ? this.#ids('id <= ? order by id desc limit ?', first ?? '~', limit)
      : this.#ids('id >= ? order by id limit ?', first ?? '', limit);
  }

  hasKey(key: string): boolean {
    return this.#ids('key = ? limit 1', key).length > 0;
  }

  find(id: OccurrenceId): Whole | undefined {
    const [row] = this.file.all<{ record: string }>('select record from occurrences where id = ?', [id]);
    const sql = 'select id, position, state, fixed from jobs where occurrence_id = ? order by position';
    const jobs = this.file
      .all<{ id: string; position: number; state: string; fixed: string }>(sql, [id])
      .map(
        ({ state, fixed, ...keys }) =>
          ({ ...keys, occurrenceId: id, ...JSON.parse(fixed), ...JSON.parse(state) }) as Job,
      );
    return row && { occurrence: JSON.parse(row.record) as Occurrence, jobs };
  }

  closestRun({ streamKey, from, anchor, to }: Search, except: OccurrenceId): OccurrenceId | undefined {
    const between = 'stream_key = ? and id != ? and scheduled_at between ? and ? order by scheduled_at';
    const [before] = this.#ids(`${between} desc limit 1`, streamKey, except, from, anchor);
    return before ?? this.#ids(`${between} limit 1`, streamKey, except, anchor + 1, to)[0];
  }

  /** The scheduled times, after an instant, of the runs of a stream's cycles that have fallen due. */
  dueAfter(streamKey: string, after: number): number[] {
    const sql =
      "select scheduled_at as at from occurrences where stream_key = ? and at > ? and at % 1000 = 0 and status != 'PLAN'";
    return this.file.all<{ at: number }>(sql, [streamKey, after]).map(({ at }) => at);
  }

  /** Deletes one batch of the ended occurrences that are past the limits. Returns whether there may be more. */
  sweep({ historyAgeMs, historyJobs }: Retention, now: number, isInUse: (id: OccurrenceId) => boolean): boolean {
    const total = this.file.all<{ total: number }>(ENDED_JOBS)[0]?.total ?? 0;
    const oldest = this.file.all<{ id: OccurrenceId; endedAt: number; jobs: number }>(OLDEST);
    const due = dueForDeletion(
      oldest,
      ({ endedAt, jobs }) => ({ at: endedAt, weight: jobs }),
      now - historyAgeMs,
      total - historyJobs,
    );
    const deleted = due.filter(({ id }) => !isInUse(id));
    for (const { id } of deleted) this.#delete(id);
    return deleted.length === SWEEP_BATCH;
  }

  #recordSchedule(type: PlanEvent['type'], schedule: Schedule): void {
    const { key, next } = schedule;
    if (type === 'schedule.set')
      this.#write('insert or replace into schedules values (?, ?)', key, JSON.stringify(schedule));
    if (type !== 'schedule.removed') this.#write('insert or replace into schedule_positions values (?, ?)', key, next);
    else
      for (const table of ['schedules', 'schedule_positions'])
        this.#write(`delete from ${table} where stream_key = ?`, key);
  }

  #delete(id: OccurrenceId): void {
    this.#write('delete from jobs where occurrence_id = ?', id);
    this.#write('delete from occurrences where id = ?', id);
  }

  #ids(where: string, ...values: SqlValue[]): OccurrenceId[] {
    return this.file.all<{ id: OccurrenceId }>(`select id from occurrences where ${where}`, values).map(({ id }) => id);
  }

  #write(sql: string, ...values: SqlValue[]): void {
    this.commits.writeLazily(() => this.file.run(sql, values));
  }
}

function stateOf({ status, held, marks, attemptCount, attempt }: Job): string {
  return JSON.stringify({ status, held, marks, attemptCount, attempt });
}
