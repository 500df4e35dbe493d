import type { AttemptView, JobView } from '../../workload/plan/job-view.ts';
import { ApiClient, route, type ClientOptions } from '../client/api-client.ts';
import { attemptTable, jobTable } from '../terminal/job-table.ts';
import { print, printJson } from '../terminal/print.ts';

interface JobsOptions extends ClientOptions {
  readonly status?: string[];
  readonly stream?: string;
  readonly occurrence?: string;
  readonly agent?: string;
  readonly planned?: boolean;
  readonly last?: number;
}

export async function jobs(options: JobsOptions, id: string | undefined): Promise<void> {
  const api = new ApiClient(options);
  if (id !== undefined) return showJob(api, id, options);
  const { status, stream, occurrence, agent, last, planned = last && !occurrence ? false : undefined } = options;
  const found = await api.list<JobView>('/jobs', { status, stream, occurrence, agent, planned }, (job) => job.id, last);
  if (options.json) printJson(found);
  else print(found.length > 0 ? jobTable(found).join('\n') : 'No jobs.');
}

async function showJob(api: ApiClient, id: string, { json }: JobsOptions): Promise<void> {
  const job = await api.get<JobView>(route`/jobs/${id}`);
  const attempts = await api.get<AttemptView[]>(route`/jobs/${id}/attempts`);
  if (json) printJson([{ ...job, attempts }]);
  else print(...jobTable([job]), ...(attempts.length > 0 ? ['', ...attemptTable(attempts)] : []));
}
