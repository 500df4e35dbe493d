import { isActive } from '../workload/plan/status.ts';
import type { JobView, OccurrenceView } from './api.generated.ts';
import type { SettledOccurrence } from './calls.ts';
import { POLL_SECONDS, route, type Connection } from './connection.ts';

export function awaitOccurrence(api: Connection, id: string): Promise<SettledOccurrence> {
  return api.patiently(async () => {
    for (;;) {
      const occurrence = await api.get<OccurrenceView>(route`/occurrences/${id}`, { wait: POLL_SECONDS });
      if (!isActive(occurrence.status))
        return { occurrence, jobs: await api.list<JobView>('/jobs', { occurrence: id }, (job) => job.id) };
    }
  });
}
