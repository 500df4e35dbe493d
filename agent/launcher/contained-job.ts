import type { ProcessEntry } from '../../host/processes/process-source.ts';
import { processes } from '../../host/processes/process-table.ts';
import { STOP_SIGNAL } from '../../jobtypes/sandbox/init-script.ts';

export interface Roles {
  /** The process that the job's program runs in. Undefined while the sandbox is being set up or taken down. */
  readonly main?: ProcessEntry;
  /** What asks each process to end. */
  readonly signalFor: (entry: ProcessEntry) => NodeJS.Signals | undefined;
}

/** Sorts out the processes of a job in a sandbox. Those outside it are left alone: their end would kill the rest at once. */
export function rolesIn(members: readonly ProcessEntry[]): Roles {
  const inside = new Map(members.map(({ pid }) => [pid, processes.innerPid(pid)]));
  const first = members.find(({ pid }) => inside.get(pid) === 1);
  return {
    main: members.find(({ parent }) => parent === first?.pid),
    signalFor: (entry) => (inside.get(entry.pid) === undefined ? undefined : entry === first ? STOP_SIGNAL : 'SIGTERM'),
  };
}
