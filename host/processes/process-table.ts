import { procSource } from './proc-source.ts';
import type { ProcessIdentity, ProcessSource } from './process-source.ts';
import { psSource } from './ps-source.ts';

/** This host's processes. */
export const processes: ProcessSource = process.platform === 'linux' ? procSource : psSource;

export function identify(pid: number, source = processes): ProcessIdentity | undefined {
  const entry = source.read(pid);
  return entry && { pid, start: entry.start };
}

/** False also when the pid now belongs to another program. */
export function isRunning({ pid, start }: ProcessIdentity, source = processes): boolean {
  const entry = source.read(pid);
  return entry?.start === start && !entry.zombie;
}
