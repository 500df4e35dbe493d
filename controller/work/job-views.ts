import type { JobId, OccurrenceId } from '../../workload/ids.ts';
import { jobView, type JobView } from '../../workload/plan/job-view.ts';
import type { Job, Occurrence } from '../../workload/plan/records.ts';
import { waitingFor } from '../../workload/plan/waiting-for.ts';
import type { Engine } from '../engine/engine.ts';
import type { Pending } from '../planning/pending.ts';
import { findJobs, findOccurrences } from '../store/plan-queries.ts';
import { inBatches } from '../store/tables.ts';
import { noSuchJob, noSuchOccurrence, type Commanded } from './operations.ts';

export async function jobViews(engine: Engine, jobs: readonly Job[]): Promise<JobView[]> {
  const occurrences = await occurrencesById(
    engine,
    jobs.map(({ occurrenceId }) => occurrenceId),
  );
  const { plan, orders } = engine.state;
  const [pendingFor, now] = [pendingLookup(orders.values()), engine.clock.now()];
  return jobs.flatMap((job) => {
    const occurrence = occurrences.get(job.occurrenceId);
    const current = plan.findJob(job.id);
    const reasons = current?.status === job.status ? waitingFor(plan, current, engine.agentsFor, now) : [];
    return occurrence ? [jobView(occurrence, job, reasons, pendingFor(job))] : [];
  });
}

/** The jobs that a command changed, and those for which it went to an agent. */
export async function commandedViews(engine: Engine, { jobs: ids, orders }: Commanded): Promise<JobView[]> {
  const found = new Map<JobId, Job | undefined>(ids.map((id) => [id, undefined]));
  for (const batch of inBatches(ids))
    for (const job of await findJobs(engine.store, { ids: batch })) found.set(job.id, job);
  for (const batch of inBatches(orders)) {
    for (const order of await engine.store.selectFrom('orders').selectAll().where('id', 'in', batch).execute()) {
      const concerns = pendingLookup([order]);
      const jobs =
        order.occurrence_id === null ? [] : await findJobs(engine.store, { occurrence: order.occurrence_id });
      for (const job of jobs) if (concerns(job).length > 0) found.set(job.id, job);
    }
  }
  return jobViews(
    engine,
    [...found.values()].filter((job) => job !== undefined),
  );
}

export async function requireJob(engine: Engine, id: JobId): Promise<Job> {
  const [job] = await findJobs(engine.store, { ids: [id] });
  if (job === undefined) throw noSuchJob(id);
  return job;
}

export async function requireOccurrence(engine: Engine, id: OccurrenceId): Promise<Occurrence> {
  const [occurrence] = await findOccurrences(engine.store, { ids: [id] });
  if (occurrence === undefined) throw noSuchOccurrence(id);
  return occurrence;
}

export async function occurrencesById(
  engine: Engine,
  wanted: readonly OccurrenceId[],
): Promise<Map<OccurrenceId, Occurrence>> {
  const occurrences = new Map<OccurrenceId, Occurrence>();
  for (const ids of inBatches([...new Set(wanted)])) {
    for (const occurrence of await findOccurrences(engine.store, { ids })) occurrences.set(occurrence.id, occurrence);
  }
  return occurrences;
}

function pendingLookup(orders: Iterable<Pending>): (job: Job) => string[] {
  const byOccurrence = new Map<OccurrenceId | null, { order: Pending; names?: Set<string> }[]>();
  for (const order of orders) {
    const names = order.jobs === null ? undefined : new Set(JSON.parse(order.jobs) as string[]);
    byOccurrence.set(order.occurrence_id, [...(byOccurrence.get(order.occurrence_id) ?? []), { order, names }]);
  }
  return ({ occurrenceId, definition, terms }) =>
    (byOccurrence.get(occurrenceId) ?? [])
      .filter(({ order, names }) => order.agent === terms.decider && (names?.has(definition.name) ?? true))
      .map(({ order }) => order.description);
}
