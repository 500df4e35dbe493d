import { formatElapsed } from '../../workload/duration.ts';
import { outputDecoder } from '../../workload/output-decoder.ts';
import { iso, isoOrNull } from '../../workload/plan/job-view.ts';
import {
  operationNumber,
  workstationOf,
  type Attempt,
  type Job,
  type Occurrence,
} from '../../workload/plan/records.ts';
import { isFinal } from '../../workload/plan/status.ts';
import { formatSize } from '../../workload/size.ts';
import type { LogState } from './log-reader.ts';

const RULE = '='.repeat(63);
const LINE_FEED = 10;

/** A log as people read it. `last` gives the state once the output has ended. */
export async function* framedLog(
  header: string,
  output: AsyncIterable<Uint8Array>,
  encoding: string | undefined,
  last: () => Promise<LogState>,
): AsyncGenerator<Uint8Array> {
  yield Buffer.from(header);
  let lastByte = LINE_FEED;
  for await (const bytes of encoding === undefined ? output : inUtf8(output, encoding)) {
    lastByte = bytes.at(-1) ?? lastByte;
    yield bytes;
  }
  const { attempt, missingBytes } = await last();
  if (attempt === undefined || !isFinal(attempt.status)) return;
  yield Buffer.from(`${lastByte === LINE_FEED ? '' : '\n'}${logTrailer(attempt, missingBytes)}`);
}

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

async function* inUtf8(output: AsyncIterable<Uint8Array>, encoding: string): AsyncGenerator<Uint8Array> {
  const decoder = outputDecoder(encoding);
  for await (const bytes of output) yield Buffer.from(decoder.write(Buffer.from(bytes)));
  yield Buffer.from(decoder.end() ?? '');
}

function logTrailer(attempt: Attempt, missingBytes: number): string {
  const { cpuMs, peakBytes } = attempt.usage ?? {};
  return frame({
    'Exit status': attempt.returnCode,
    Status: `${attempt.status}${attempt.message === null ? '' : ` (${attempt.message})`}`,
    'End time': isoOrNull(attempt.endedAt),
    Duration: durationOf(attempt),
    ...(cpuMs !== undefined && { 'CPU time': `${(cpuMs / 1000).toFixed(2)} s` }),
    ...(peakBytes !== undefined && { 'Peak memory': formatSize(peakBytes) }),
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
