import type { JobRecord } from './job-table.ts';
import type { Job } from './job.ts';
import { exclusively, liveJobs } from './presence.ts';
import { readStored } from './stored.ts';

export interface JobQueue {
  /** Null is no limit. */
  readonly maxActive?: number | null;
  readonly held?: boolean;
}

/** By priority, then by arrival. */
export function inLine(a: JobRecord, b: JobRecord): number {
  return (a.priority ?? 5) - (b.priority ?? 5) || a.submittedAt - b.submittedAt || Number(a.number) - Number(b.number);
}

/** Waits on the job's queue until it is first in line and there is room, and makes it active. */
export async function awaitTurn(job: Job): Promise<void> {
  const { table } = job;
  const { number, queue } = job.record;
  const isHeld = (other: string): boolean => table.asked(other, 'held') !== undefined;
  const mayStart = async (): Promise<boolean> => {
    const { held, maxActive = 1 } =
      (queue && (readStored(job.objects.placeFor(queue, 'JOBQ').path) as JobQueue | undefined)) ?? {};
    if (held || isHeld(number)) return false;
    const others = await liveJobs(
      table,
      (other) => other.queue?.name === queue?.name && other.queue?.library === queue?.library,
    );
    const ahead = others.filter(
      (other) => other.status === 'ACTIVE' || (inLine(other, job.record) < 0 && !isHeld(other.number)),
    );
    return ahead.length < (maxActive ?? Infinity);
  };
  const start = async (): Promise<true | undefined> => {
    if (!(await mayStart())) return undefined;
    job.update({ status: 'ACTIVE' });
    return true;
  };
  await job.until(async () => ((await mayStart()) ? exclusively(table, number, start) : undefined));
}
