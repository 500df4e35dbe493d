import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode } from '../../../workload/problem.ts';
import type { JobRecord, JobTable } from './job-table.ts';

// No daemon runs the emulated system, and jobs in sandboxes cannot see each other's processes. So each job that has not
// ended listens on a socket, which the kernel closes however the job dies.

/** Returns the step that ends the job's presence. */
export async function appear(table: JobTable, number: string): Promise<() => void> {
  const server = createServer((socket) => socket.destroy()).unref();
  await once(
    atSocket(table, number, (path) => server.listen(path)),
    'listening',
  );
  const mark = join(table.work, 'live', number);
  writeFileSync(mark, '');
  return () => {
    rmSync(mark, { force: true });
    atSocket(table, number, () => server.close());
  };
}

export async function isAlive(table: JobTable, number: string): Promise<boolean> {
  const socket = atSocket(table, number, (path) => connect(path));
  try {
    await once(socket, 'connect');
    return true;
  } catch (error) {
    // A job that is too busy to accept is still there.
    return !['ECONNREFUSED', 'ENOENT'].includes(errorCode(error) ?? '');
  } finally {
    socket.destroy();
  }
}

/** The jobs that are on a queue or active, or else those of them that pass a test. */
export async function liveJobs(
  table: JobTable,
  isWanted: (job: JobRecord) => boolean = () => true,
): Promise<JobRecord[]> {
  const folder = join(table.work, 'live');
  const jobs = [];
  for (const number of readdirSync(folder).sort()) {
    const job = table.read(number);
    if (job === undefined || job.status === 'OUTQ' || !isWanted(job)) continue;
    if (await isAlive(table, number)) jobs.push(job);
    else rmSync(join(folder, number), { force: true });
  }
  return jobs;
}

/** Runs an action while no other job runs one. Each contender signs up and then looks, so a dead one blocks no one. */
export async function exclusively<Result>(
  table: JobTable,
  number: string,
  act: () => Result | Promise<Result>,
): Promise<Result> {
  const folder = join(table.work, 'locks');
  for (let patience = 4; ; patience = Math.min(patience * 2, 500)) {
    writeFileSync(join(folder, number), '');
    try {
      const others = readdirSync(folder).filter((other) => other !== number);
      const living = await Promise.all(others.map((other) => isAlive(table, other)));
      for (const other of others.filter((_, index) => !living[index])) rmSync(join(folder, other), { force: true });
      if (!living.includes(true)) return await act();
    } finally {
      rmSync(join(folder, number), { force: true });
    }
    await sleep(Math.random() * patience);
  }
}

/** A socket's path may have only about 100 bytes, so it is named from its own folder. Binding and dialling do not wait. */
function atSocket<Result>(table: JobTable, number: string, act: (path: string) => Result): Result {
  const folder = table.folderOf(number);
  if (process.platform === 'win32')
    return act(`\\\\.\\pipe\\outrider-${createHash('sha256').update(folder).digest('hex')}`);
  const before = process.cwd();
  process.chdir(table.work);
  try {
    return act(`jobs/${number}/socket`);
  } finally {
    process.chdir(before);
  }
}
