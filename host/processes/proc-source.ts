import {
  closeSync,
  constants,
  existsSync,
  openSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  readSync,
  statfsSync,
} from 'node:fs';
import { errorCode } from '../../workload/problem.ts';
import type { ProcessEntry, ProcessSource } from './process-source.ts';

const PROC_SUPER_MAGIC = 0x9fa0;
const SIGTERM_BIT = 1 << 14;

const scratch = Buffer.allocUnsafe(1024);
let bootId: string | undefined;
let loadavgIsReal: boolean | undefined;

/** Linux. */
export const procSource: ProcessSource = {
  bootId: () =>
    (bootId ??= [
      readSmall('/proc/sys/kernel/random/boot_id')?.trim(),
      orUndefined(() => readlinkSync('/proc/self/ns/pid')),
      // The number of a pid namespace is reused when a container restarts; the start time of its init is not.
      read(1)?.start,
    ].join(' ')),
  read,
  list: () => readdirSync('/proc').flatMap((name) => (/^\d/.test(name) ? (read(Number(name)) ?? []) : [])),
  hasVariable: (pid, assignment) =>
    orUndefined(() => `\0${readFileSync(`/proc/${pid}/environ`, 'latin1')}`.includes(`\0${assignment}\0`)) ?? false,
  openOn: (pid, descriptor) => orUndefined(() => readlinkSync(`/proc/${pid}/fd/${descriptor}`)),
  isBlocking(pid, descriptor) {
    const flags = /^flags:\s*(\d+)/m.exec(orUndefined(() => readSmall(`/proc/${pid}/fdinfo/${descriptor}`)) ?? '')?.[1];
    return flags !== undefined && (parseInt(flags, 8) & constants.O_NONBLOCK) === 0;
  },
  innerPid(pid) {
    const [own = [], theirs = []] = ['self', pid].map((which) =>
      /^NSpid:\s*(.*)/m
        .exec(orUndefined(() => readFileSync(`/proc/${which}/status`, 'latin1')) ?? '')?.[1]
        ?.split(/\s+/),
    );
    return theirs.length > own.length ? Number(theirs[own.length]) : undefined;
  },
  lastPid() {
    // Some container runtimes mount a made-up loadavg over the kernel's.
    loadavgIsReal ??= orUndefined(() => statfsSync('/proc/loadavg').type) === PROC_SUPER_MAGIC;
    return (loadavgIsReal && Number(orUndefined(() => readSmall('/proc/loadavg'))?.split(' ')[4])) || undefined;
  },
};

function read(pid: number): ProcessEntry | undefined {
  // Most pids asked about have gone, and an exception costs ten times this check.
  const stat = existsSync(`/proc/${pid}`) ? readSmall(`/proc/${pid}/stat`) : undefined;
  if (!stat) return undefined;
  // The name, in parentheses, may hold anything. The fields after it are numbered from 3 in proc(5).
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  const field = (number: number): number => Number(fields[number - 3]);
  return {
    pid,
    parent: field(4),
    session: field(6),
    start: field(22),
    // A process whose first thread has ended shows as a zombie while its other threads run on.
    zombie: (fields[0] === 'Z' || fields[0] === 'X') && field(20) <= 1,
    handlesTerm: ((field(33) | field(34)) & SIGTERM_BIT) !== 0,
  };
}

function readSmall(path: string): string | undefined {
  let descriptor;
  try {
    descriptor = openSync(path, 'r');
    return scratch.toString('latin1', 0, readSync(descriptor, scratch));
  } catch (error) {
    // Running out of descriptors must not pass for the end of a process.
    if (['ENOENT', 'ESRCH', 'EACCES', 'EPERM'].includes(errorCode(error) ?? '')) return undefined;
    throw error;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

function orUndefined<Value>(get: () => Value): Value | undefined {
  try {
    return get();
  } catch {
    return undefined;
  }
}
