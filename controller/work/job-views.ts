import type { JobId, OccurrenceId } from '../../workload/ids.ts';
import { jobView, type JobView } from '../../workload/plan/job-view.ts';
import type { Job, Occurrence } from '../../workload/plan/records.ts';
import { waitingFor } from '../../workload/plan/waiting-for.ts';
import type { Engine } from '../engine/engine.ts';
import { findJobs, findOccurrences } from '../store/plan-queries.ts';
import { inBatches } from '../store/tables.ts';
import { noSuchJob, noSuchOccurrence } from './operations.ts';

export async function jobViews(engine: Engine, jobs: readonly Job[]): Promise<JobView[]> {
  const occurrences = await occurrencesById(
    engine,
    jobs.map(({ occurrenceId }) => occurrenceId),
  );
  const { plan } = engine.state;
  return jobs.flatMap((job) => {
    const occurrence = occurrences.get(job.occurrenceId);
    const current = plan.findJob(job.id);
    const reasons = current?.status === job.status ? waitingFor(plan, current, engine.agentsFor) : [];
    return occurrence ? [jobView(occurrence, job, reasons)] : [];
  });
}

export async function requireJob(engine: Engine, id: JobId): Promise<Job> {
  const [job] = await findJobs(engine.store, { id });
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
