import type { AttemptId, JobId, OccurrenceId } from '../../workload/ids.ts';
import type { Attempt, Job, Occurrence } from '../../workload/plan/records.ts';
import { attemptRow, jobDefinitionRow, jobRow, jobState, occurrenceRow } from './plan-rows.ts';
import { inBatches, type Store, type Tables } from './tables.ts';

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
] as const;

/** The rows that a turn has changed. Each is written once, in its last state, and many share a statement. */
export class PendingWrites {
  readonly occurrences = new Map<OccurrenceId, Occurrence>();
  readonly newJobs = new Map<JobId, Job>();
  readonly attempts = new Map<AttemptId, Attempt>();
  readonly agents = new Map<string, Tables['agents']>();
  readonly commands: Tables['commands'][] = [];
  readonly events: Tables['events'][] = [];
  readonly #changedJobs = new Map<JobId, Job>();

  changeJob(job: Job): void {
    (this.newJobs.has(job.id) ? this.newJobs : this.#changedJobs).set(job.id, job);
    if (job.attempt) this.attempts.set(job.attempt.id, job.attempt);
  }

  async writeTo(store: Store): Promise<void> {
    for (const rows of inBatches([...this.occurrences.values()].map(occurrenceRow))) {
      await store
        .insertInto('occurrences')
        .values(rows)
        .onConflict((conflict) => conflict.column('id').doUpdateSet({ status: ({ ref }) => ref('excluded.status') }))
        .execute();
    }
    await this.#writeJobs(store);
    for (const rows of inBatches([...this.attempts.values()].map(attemptRow))) {
      await store
        .insertInto('attempts')
        .values(rows)
        .onConflict((conflict) =>
          conflict
            .column('id')
            .doUpdateSet(({ ref }) =>
              Object.fromEntries(ATTEMPT_PROGRESS.map((column) => [column, ref(`excluded.${column}`)])),
            ),
        )
        .execute();
    }
    for (const rows of inBatches(this.commands)) await store.insertInto('commands').values(rows).execute();
    for (const rows of inBatches(this.events)) await store.insertInto('events').values(rows).execute();
    for (const { id, ...row } of this.agents.values()) {
      await store.updateTable('agents').set(row).where('id', '=', id).execute();
      await store.deleteFrom('commands').where('agent_id', '=', id).where('seq', '<=', row.acknowledged).execute();
    }
  }

  async #writeJobs(store: Store): Promise<void> {
    for (const jobs of inBatches([...this.newJobs.values()])) {
      await store.insertInto('jobs').values(jobs.map(jobRow)).execute();
      await store.insertInto('job_definitions').values(jobs.map(jobDefinitionRow)).execute();
    }
    const alike = new Map<string, JobId[]>();
    for (const job of this.#changedJobs.values()) {
      const state = JSON.stringify(jobState(job));
      if (alike.get(state)?.push(job.id) === undefined) alike.set(state, [job.id]);
    }
    for (const [state, ids] of alike) {
      const update = store.updateTable('jobs').set(JSON.parse(state) as ReturnType<typeof jobState>);
      for (const batch of inBatches(ids)) await update.where('id', 'in', batch).execute();
    }
  }
}
