import { readFileSync } from 'node:fs';
import { residentBytes } from '../../test/support/processes.js';

const TICKS_A_SECOND = 100;

/** What a process has used so far, without its children. */
export function usageOf({ pid }) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return { seconds: (Number(fields[11]) + Number(fields[12])) / TICKS_A_SECOND, megabytes: residentBytes(pid) / 1e6 };
}

/** The memory of some processes, with each shared page divided among its users, and the kernel's page tables for them. */
export function shareOf(pids) {
  const total = (file, pattern) =>
    pids.reduce((sum, pid) => sum + (pattern.exec(readFileSync(`/proc/${pid}/${file}`, 'utf8'))[1] * 1024) / 1e6, 0);
  return { megabytes: total('smaps_rollup', /^Pss:\s+(\d+)/m), pageTables: total('status', /^VmPTE:\s+(\d+)/m) };
}

/** The most resident memory that a process has while `work` is done. */
export async function peakDuring(daemon, work) {
  let peak = 0;
  const sampler = setInterval(() => (peak = Math.max(peak, usageOf(daemon).megabytes)), 20);
  await work().finally(() => clearInterval(sampler));
  return peak;
}
