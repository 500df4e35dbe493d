import type { EventView } from '../../controller/engine/history.ts';
import type { JobView } from '../../workload/plan/job-view.ts';
import { isFinal } from '../../workload/plan/status.ts';
import { POLL_SECONDS, route, type ApiClient } from './api-client.ts';
import { patiently } from './patiently.ts';

export function awaitJobEnd(api: ApiClient, id: string): Promise<JobView> {
  return patiently(async () => {
    for (let after = 0; ;) {
      const job = await api.get<JobView>(route`/jobs/${id}`);
      if (isFinal(job.status)) return job;
      after = (await api.get<EventView[]>('/events', { job: id, after, wait: POLL_SECONDS })).at(-1)?.seq ?? after;
    }
  });
}
