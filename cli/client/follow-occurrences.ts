import { followOutput } from '../../client/follow-output.ts';
import type { SubmissionView } from '../../controller/api/occurrence-routes.ts';
import type { EventView } from '../../controller/engine/history.ts';
import { pause } from '../../host/clock.ts';
import type { OccurrenceView } from '../../workload/plan/job-view.ts';
import { isActive, type JobStatus } from '../../workload/plan/status.ts';
import type { Progress } from '../terminal/progress.ts';
import { POLL_SECONDS, route, type ApiClient } from './api-client.ts';
import { patiently } from './patiently.ts';

// A busy controller commits hundreds of times a second, and each poll costs it a request.
const POLL_GAP_MS = 50;
const PAGE_SIZE = 5000;

/** Feeds a submission's events, and optionally its jobs' output, to a display until nothing more can run. */
export async function followOccurrences(
  api: ApiClient,
  submission: SubmissionView,
  progress: Progress,
  withLogs: boolean,
): Promise<void> {
  const { occurrences, repeated } = submission;
  const active = new Set(occurrences.filter(({ status }) => !repeated || isActive(status)).map(({ id }) => id));
  const outputs = new Map<string, Promise<void>>();
  const only = occurrences.length === 1 ? occurrences[0]?.id : undefined;

  const take = async ({ type, occurrence = '', job, attempt, status, ...details }: EventView): Promise<void> => {
    if (!active.has(occurrence)) return;
    if (type === 'occurrence.settled') active.delete(occurrence);
    if (job === undefined) return;
    if (withLogs && attempt !== undefined && (type === 'job.started' || type === 'job.ended') && !outputs.has(job)) {
      const output = followOutput(api, job, attempt, (bytes) => progress.output(job, bytes));
      // It is awaited at the job's end, which reports any failure.
      output.catch(() => undefined);
      outputs.set(job, output);
    }
    if (type === 'job.ended') {
      await outputs.get(job);
      outputs.delete(job);
    }
    progress.change({ job, status: status as JobStatus, ...details });
  };

  for (let after = submission.lastEvent; active.size > 0;) {
    const query = { after, occurrence: only, wait: POLL_SECONDS, limit: PAGE_SIZE };
    const events = await patiently(() => api.get<EventView[]>('/events', query), progress.remark);
    for (const event of events) await take(event);
    after = events.at(-1)?.seq ?? after;
    if (events.length === 0) await dropSettled(api, active);
    else if (active.size > 0 && events.length < PAGE_SIZE) await pause(POLL_GAP_MS);
  }
}

// A controller that was restored from a backup numbers its events anew, and the one that we wait for may never come.
async function dropSettled(api: ApiClient, active: Set<string>): Promise<void> {
  for (const id of active) {
    const { status } = await patiently(() => api.get<OccurrenceView>(route`/occurrences/${id}`));
    if (!isActive(status)) active.delete(id);
  }
}
