import { isWaiting } from '../workload/plan/status.ts';
import type { AttemptView, JobView } from './api.generated.ts';
import type { JobLog, LogOptions } from './calls.ts';
import { route, type Connection } from './connection.ts';
import { followLog, followOutput, readLog } from './follow-output.ts';

export async function readJobLog(api: Connection, job: string, { attempt, raw = false }: LogOptions): Promise<JobLog> {
  const chunks: Buffer[] = [];
  const missingBytes = await readLog(api, job, { attempt, raw }, (chunk) => chunks.push(chunk));
  const bytes = Buffer.concat(chunks);
  return {
    bytes,
    missingBytes,
    // A log can be longer than any string.
    get text() {
      return bytes.toString();
    },
  };
}

export async function followJobLog(
  api: Connection,
  job: string,
  deliver: (bytes: Uint8Array) => unknown,
  { attempt, raw = false }: LogOptions,
): Promise<void> {
  // Fixed now: after a break, the latest attempt may be another one.
  const number = attempt ?? (await api.patiently(() => attemptToFollow(api, job)));
  await (raw ? followOutput : followLog)(api, job, number, deliver);
}

async function attemptToFollow(api: Connection, id: string): Promise<number> {
  // In this order, an attempt that starts between the two calls is not counted twice.
  const { length } = await api.get<AttemptView[]>(route`/jobs/${id}/attempts`);
  const { status, attempt } = await api.get<JobView>(route`/jobs/${id}`);
  return isWaiting(status) ? length + 1 : (attempt ?? Math.max(1, length));
}
