import type { EventView } from '../../controller/engine/history.ts';
import { pause } from '../../host/clock.ts';
import type { JobView } from '../../workload/plan/job-view.ts';
import { isFinal } from '../../workload/plan/status.ts';
import { POLL_SECONDS, route, type ApiClient } from './api-client.ts';
import { patiently } from './patiently.ts';

// An agent keeps no event history to wait on.
const LOCAL_POLL_MS = 100;

export function awaitJobEnd(api: ApiClient, id: string): Promise<JobView> {
  return patiently(async () => {
    for (let after = 0; ;) {
      const job = await api.get<JobView>(route`/jobs/${id}`);
      if (isFinal(job.status) && job.pending.length === 0) return job;
      if (api.isLocal) await pause(LOCAL_POLL_MS);
      else {
        const query = job.pending.length > 0 ? { occurrence: job.occurrence } : { job: id };
        after = (await api.get<EventView[]>('/events', { ...query, after, wait: POLL_SECONDS })).at(-1)?.seq ?? after;
      }
    }
  });
}
