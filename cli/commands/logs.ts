import type { JobView } from '../../workload/plan/job-view.ts';
import { CapturedOutput } from '../captured-output.ts';
import { ApiClient, route, type ClientOptions } from '../client/api-client.ts';
import { followOutput, readLog } from '../client/follow-output.ts';
import { printBytes, printJson, remark } from '../terminal/print.ts';

interface LogsOptions extends ClientOptions {
  readonly follow?: boolean;
  readonly raw?: boolean;
  readonly attempt?: number;
}

export async function logs(options: LogsOptions, id: string): Promise<number> {
  const { follow = false, json = false, attempt } = options;
  const raw = json || options.raw === true;
  const api = new ApiClient(options);
  const captured = new CapturedOutput();
  const deliver = json ? captured.add : printBytes;
  const getJob = (): Promise<JobView> => api.get<JobView>(route`/jobs/${id}`);

  const current = attempt ?? (await getJob()).attempt ?? undefined;
  let missing = 0;
  if (follow && raw) await followOutput(api, id, current, deliver);
  else missing = await readLog(api, id, { attempt, raw, follow }, deliver);

  if (json) printJson({ ...(await getJob()), ...captured.fields() });
  if (missing === 0) return 0;
  remark(
    `outrider: this log is incomplete: its last ${missing} bytes have not arrived from the agent. Add --follow to wait for them.`,
  );
  return 1;
}
