import { existsSync, mkdirSync, readdirSync, readFileSync, rmdirSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { errorCode } from '../../../workload/problem.ts';
import type { CgroupHomes } from './cgroup-homes.ts';

/** Plain data: the homes, each with the job's own folder in it. */
export type JobCgroup = CgroupHomes;

export interface CgroupUsage {
  readonly cpuMs?: number;
  readonly peakBytes?: number;
  readonly ranOutOfMemory: boolean;
  readonly ranOutOfProcesses: boolean;
}

const PREFIX = 'job-';
const FILES = {
  1: { most: 'memory.limit_in_bytes', peak: 'memory.max_usage_in_bytes', events: 'memory.oom_control' },
  2: { most: 'memory.max', peak: 'memory.peak', events: 'memory.events' },
};

/** Makes a cgroup with these limits, and moves a process that has not started its job yet into it. */
export async function enterCgroup(
  homes: CgroupHomes,
  name: string,
  pid: number,
  { bytes, processes }: { bytes?: number; processes?: number },
): Promise<JobCgroup> {
  const within = (home: string): string => join(home, PREFIX + name);
  const { version } = homes;
  const cgroup = { version, memory: within(homes.memory), pids: within(homes.pids), cpuacct: within(homes.cpuacct) };
  for (const folder of foldersOf(cgroup)) mkdirSync(folder);
  if (bytes !== undefined) {
    writeFileSync(join(cgroup.memory, FILES[version].most), String(bytes));
    // Otherwise the job would go on in swap. The file is there only if the kernel accounts for swap.
    const swap = join(cgroup.memory, version === 1 ? 'memory.memsw.limit_in_bytes' : 'memory.swap.max');
    if (existsSync(swap)) writeFileSync(swap, String(version === 1 ? bytes : 0));
  }
  if (processes !== undefined) writeFileSync(join(cgroup.pids, 'pids.max'), String(processes));
  // A move can keep its caller waiting for tens of milliseconds.
  await Promise.all(foldersOf(cgroup).map((folder) => writeFile(join(folder, 'cgroup.procs'), String(pid))));
  return cgroup;
}

export function cgroupUsage({ version, memory, pids, cpuacct }: JobCgroup): CgroupUsage {
  const [cpu, unitsPerMs] =
    version === 1 ? [numberIn(cpuacct, 'cpuacct.usage'), 1e6] : [numberIn(cpuacct, 'cpu.stat', 'usage_usec '), 1e3];
  return {
    cpuMs: cpu === undefined ? undefined : Math.round(cpu / unitsPerMs),
    peakBytes: numberIn(memory, FILES[version].peak),
    ranOutOfMemory: Boolean(numberIn(memory, FILES[version].events, 'oom_kill ')),
    ranOutOfProcesses: Boolean(numberIn(pids, 'pids.events', 'max ')),
  };
}

/** One that still holds a process goes on limiting it, and is removed when that has ended. */
export function removeCgroup(cgroup: JobCgroup): void {
  for (const folder of foldersOf(cgroup)) removeIfEmpty(folder);
}

/** Removes those that earlier jobs have left. */
export function sweepCgroups(homes: CgroupHomes): void {
  for (const home of foldersOf(homes))
    for (const name of readdirSync(home)) if (name.startsWith(PREFIX)) removeIfEmpty(join(home, name));
}

function foldersOf({ memory, pids, cpuacct }: CgroupHomes): string[] {
  return [...new Set([memory, pids, cpuacct])];
}

function removeIfEmpty(folder: string, retryMs = 100): void {
  try {
    rmdirSync(folder);
  } catch (error) {
    if (errorCode(error) === 'EBUSY') setTimeout(removeIfEmpty, retryMs, folder, Math.min(retryMs * 2, 60_000)).unref();
  }
}

function numberIn(folder: string, file: string, label = ''): number | undefined {
  try {
    const digits = new RegExp(`^${label}(\\d+)$`, 'm').exec(readFileSync(join(folder, file), 'utf8'))?.[1];
    return digits === undefined ? undefined : Number(digits);
  } catch {
    return undefined;
  }
}
