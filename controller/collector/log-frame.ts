import { formatElapsed } from '../../workload/duration.ts';
import { iso, isoOrNull } from '../../workload/plan/job-view.ts';
import {
  operationNumber,
  workstationOf,
  type Attempt,
  type Job,
  type Occurrence,
} from '../../workload/plan/records.ts';

const RULE = '='.repeat(63);

/** Made when the log is read, so that it tells of the attempt as it stands. */
export function logHeader(occurrence: Occurrence, job: Job, attempt: Attempt | undefined): string {
  const pool = workstationOf(job, occurrence);
  return frame({
    Stream: occurrence.stream.name,
    'Scheduled time': iso(occurrence.scheduledAt),
    Job: job.definition.name,
    'Job id': `${job.id}${attempt ? `, attempt ${attempt.number}` : ''}`,
    Workstation: attempt?.agent ?? pool,
    'Operation number': operationNumber(job),
    'Start time': isoOrNull(attempt?.startedAt),
    'End time': isoOrNull(attempt?.endedAt),
    'Process id': attempt?.pid,
    'Return code': attempt?.returnCode,
    Duration: attempt && durationOf(attempt),
    Status: attempt?.status ?? job.status,
    Host: attempt?.host,
  });
}

export function logTrailer(attempt: Attempt, missingBytes: number): string {
  return frame({
    'Exit status': attempt.returnCode,
    Status: `${attempt.status}${attempt.message === null ? '' : ` (${attempt.message})`}`,
    'End time': isoOrNull(attempt.endedAt),
    Duration: durationOf(attempt),
    ...(missingBytes > 0 && { Incomplete: `the last ${missingBytes} bytes of output have not reached the collector` }),
  });
}

function durationOf({ startedAt, endedAt }: Attempt): string | undefined {
  return startedAt === null || endedAt === null ? undefined : formatElapsed(endedAt - startedAt);
}

function frame(fields: Record<string, string | number | null | undefined>): string {
  const lines = Object.entries(fields).map(
    ([label, value]) => `= ${label.padEnd(16)} : ${String(value ?? '-').replace(/\p{Cc}+/gu, ' ')}`,
  );
  return [RULE, ...lines, RULE, ''].join('\n');
}
