import type { AttemptView, JobView } from '../../workload/plan/job-view.ts';
import { isWaiting } from '../../workload/plan/status.ts';
import { CapturedOutput } from '../captured-output.ts';
import { ApiClient, route, type ClientOptions } from '../client/api-client.ts';
import { followLog, followOutput, readLog } from '../../client/follow-output.ts';
import { printBytes, printJson, remark } from '../terminal/print.ts';

interface LogsOptions extends ClientOptions {
  readonly follow?: boolean;
  readonly raw?: boolean;
  readonly attempt?: number;
}

export async function logs(options: LogsOptions, id: string): Promise<number> {
  const { follow = false, json = false } = options;
  const raw = json || options.raw === true;
  const api = new ApiClient(options);
  const job = await api.get<JobView>(route`/jobs/${id}`);
  const attempt = options.attempt ?? job.attempt ?? undefined;
  if (attempt === undefined && isWaiting(job.status))
    remark(`outrider: job ${id} is ${job.status}, and waits for its turn.`);

  const captured = new CapturedOutput(job.encoding);
  const deliver = json ? captured.add : printBytes;
  let missing = 0;
  if (follow) await (raw ? followOutput : followLog)(api, id, attempt, deliver);
  else missing = await readLog(api, id, { attempt, raw }, deliver);

  if (json) printJson({ ...(await asOfAttempt(api, id, attempt)), ...captured.fields() });
  if (missing === 0) return 0;
  remark(`outrider: this log is incomplete: its last ${missing} bytes have not arrived from the agent.`);
  return 1;
}

async function asOfAttempt(api: ApiClient, id: string, wanted: number | undefined): Promise<JobView> {
  const job = await api.get<JobView>(route`/jobs/${id}`);
  const attempts = await api.get<AttemptView[]>(route`/jobs/${id}/attempts`);
  const attempt = attempts.find(({ number }) => number === (wanted ?? attempts.length));
  if (attempt === undefined) return job;
  const { id: attemptId, number, ...result } = attempt;
  return { ...job, ...result, attempt: number };
}
