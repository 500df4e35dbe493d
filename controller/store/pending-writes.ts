import type { AttemptId, JobId, OccurrenceId } from '../../workload/ids.ts';
import type { Attempt, Job, Occurrence } from '../../workload/plan/records.ts';
import { attemptRow, jobDefinitionRow, jobRow, jobState, occurrenceRow } from './plan-rows.ts';
import { PlanningWrites } from './planning-writes.ts';
import { preparedQuery, type Rows } from './prepared-query.ts';
import { inBatches, type Store, type Tables } from './tables.ts';

/** The rows that a turn has changed. Each is written once, in its last state, and many share a statement. */
export class PendingWrites {
  readonly occurrences = new Map<OccurrenceId, Occurrence>();
  readonly newJobs = new Map<JobId, Job>();
  readonly attempts = new Map<AttemptId, Attempt>();
  readonly agents = new Map<string, Tables['agents']>();
  readonly commands: Tables['commands'][] = [];
  /** Commands that take the place of an unacknowledged `run`. */
  readonly replacements: Omit<Tables['commands'], 'seq'>[] = [];
  readonly events: Tables['events'][] = [];
  readonly planning = new PlanningWrites();
  readonly #changedJobs = new Map<JobId, Job>();
  readonly #withdrawn: OccurrenceId[] = [];

  /** Its rows are deleted before any are written, since another version of it may follow under the same id. */
  withdraw(id: OccurrenceId): void {
    this.#withdrawn.push(id);
    this.occurrences.delete(id);
    for (const jobs of [this.newJobs, this.#changedJobs]) {
      for (const job of jobs.values()) if (job.occurrenceId === id) jobs.delete(job.id);
    }
  }

  get hasWithdrawals(): boolean {
    return this.#withdrawn.length > 0;
  }

  changeJob(job: Job): void {
    (this.newJobs.has(job.id) ? this.newJobs : this.#changedJobs).set(job.id, job);
    if (job.attempt) this.attempts.set(job.attempt.id, job.attempt);
  }

  async writeTo(store: Store, now: number): Promise<void> {
    for (const ids of inBatches(this.#withdrawn)) await deleteOccurrences(store, ids);
    await this.planning.writeTo(store);
    await saveOccurrences(
      store,
      [...this.occurrences.values()].map((occurrence) => occurrenceRow(occurrence, now)),
    );
    await insertJobs(store, [...this.newJobs.values()].map(jobRow));
    await insertJobDefinitions(store, [...this.newJobs.values()].map(jobDefinitionRow));
    for (const rows of groupedByState(this.#changedJobs.values())) await updateJobsAlike(store, rows);
    await saveAttempts(store, [...this.attempts.values()].map(attemptRow));
    await insertCommands(store, this.commands);
    for (const { agent_id: agent, starts, body } of this.replacements) {
      await store
        .updateTable('commands')
        .set({ starts: null, body })
        .where('agent_id', '=', agent)
        .where('starts', '=', starts)
        .execute();
    }
    await insertEvents(store, this.events);
    for (const agent of this.agents.values()) {
      await updateAgent(store, [agent]);
      await deleteAcknowledged(store, [agent]);
    }
  }
}

export async function deleteOccurrences(store: Store, ids: readonly OccurrenceId[]): Promise<void> {
  const jobs = store.selectFrom('jobs').select('id').where('occurrence_id', 'in', ids);
  const attempts = store.selectFrom('attempts').select('id').where('job_id', 'in', jobs);
  await store.deleteFrom('logs').where('attempt_id', 'in', attempts).execute();
  await store.deleteFrom('attempts').where('job_id', 'in', jobs).execute();
  await store.deleteFrom('job_definitions').where('id', 'in', jobs).execute();
  await store.deleteFrom('jobs').where('occurrence_id', 'in', ids).execute();
  await store.deleteFrom('occurrences').where('id', 'in', ids).execute();
}

type JobUpdate = ReturnType<typeof jobState> & { id: JobId };

function groupedByState(jobs: Iterable<Job>): Iterable<JobUpdate[]> {
  const groups = new Map<string, JobUpdate[]>();
  for (const job of jobs) {
    const state = jobState(job);
    const [key, row] = [Object.values(state).join(), { id: job.id, ...state }];
    if (groups.get(key)?.push(row) === undefined) groups.set(key, [row]);
  }
  return groups.values();
}

const insertJobs = preparedQuery((store, rows: Tables['jobs'][]) => store.insertInto('jobs').values(rows));
const insertJobDefinitions = preparedQuery((store, rows: Tables['job_definitions'][]) =>
  store.insertInto('job_definitions').values(rows),
);
const insertCommands = preparedQuery((store, rows: Tables['commands'][]) => store.insertInto('commands').values(rows));
const insertEvents = preparedQuery((store, rows: Tables['events'][]) => store.insertInto('events').values(rows));

const saveOccurrences = preparedQuery((store, rows: Tables['occurrences'][]) =>
  store
    .insertInto('occurrences')
    .values(rows)
    .onConflict((conflict) =>
      conflict.column('id').doUpdateSet((row) => ({
        status: row.ref('excluded.status'),
        gate: row.ref('excluded.gate'),
        ended_at: row.ref('excluded.ended_at'),
      })),
    ),
);

const ATTEMPT_PROGRESS = [
  'status',
  'return_code',
  'signal',
  'reason',
  'message',
  'pid',
  'started_at',
  'ended_at',
  'log_bytes',
  'files',
  'usage',
  'properties',
] as const;

const saveAttempts = preparedQuery((store, rows: Tables['attempts'][]) =>
  store
    .insertInto('attempts')
    .values(rows)
    .onConflict((conflict) =>
      conflict
        .column('id')
        .doUpdateSet((row) =>
          Object.fromEntries(ATTEMPT_PROGRESS.map((column) => [column, row.ref(`excluded.${column}`)])),
        ),
    ),
);

const updateJobsAlike = preparedQuery((store, [{ id, ...state }, ...others]: Rows<JobUpdate>) =>
  store
    .updateTable('jobs')
    .set(state)
    .where('id', 'in', [id, ...others.map((row) => row.id)]),
);

// Name and credential change only at enrolment. Setting them here would rewrite two indexes at every commit.
const updateAgent = preparedQuery((store, [{ id, name, credential_hash, ...row }]: Rows<Tables['agents']>) =>
  store.updateTable('agents').set(row).where('id', '=', id),
);

const deleteAcknowledged = preparedQuery((store, [{ id, acknowledged }]: Rows<Tables['agents']>) =>
  store.deleteFrom('commands').where('agent_id', '=', id).where('seq', '<=', acknowledged),
);
