import { setImmediate as nextTurn } from 'node:timers/promises';
import type { ProcessEntry, ProcessIdentity } from '../../host/processes/process-source.ts';
import { processes } from '../../host/processes/process-table.ts';
import { OUTPUT_PIPE, type SlotHandle } from './slot-handle.ts';

interface Snapshot {
  readonly entries: readonly ProcessEntry[];
  readonly children: ReadonlyMap<number, readonly ProcessEntry[]>;
}

let upcoming: Promise<Snapshot> | undefined;

/**
 * The live processes of a job, parents before children: those in the slot's session, those that carry the job's mark or
 * write to its output, those `known` from an earlier look, and all their descendants. Never the slot or the agent.
 */
export async function jobProcesses(
  handle: SlotHandle,
  known: readonly ProcessIdentity[],
  isSlotSession: (session: number) => boolean,
): Promise<ProcessEntry[]> {
  const { entries, children } = await snapshot();
  const { leader, server, job, mark } = handle;
  const live = (identity: ProcessIdentity): boolean => entries.some((entry) => isSame(entry, identity));
  // With all of these gone, the session's number may have been given to strangers.
  const session = [leader, server, job].some(live) ? leader.pid : undefined;
  const output = live(server) ? processes.openOn(server.pid, OUTPUT_PIPE) : undefined;

  const spared = new Set([process.pid]);
  if (live(server)) spared.add(server.pid);
  if (live(leader)) {
    const helpers = children.get(leader.pid) ?? [];
    for (const { pid } of [leader, ...helpers, ...helpers.flatMap(({ pid }) => children.get(pid) ?? [])])
      spared.add(pid);
    spared.delete(job.pid);
  }

  const belongs = (entry: ProcessEntry): boolean =>
    entry.session === session ||
    [job, ...known].some((identity) => isSame(entry, identity)) ||
    (entry.start >= job.start &&
      !isSlotSession(entry.session) &&
      (processes.hasVariable(entry.pid, mark) || writesTo(entry, output)));
  const members = new Set(entries.filter((entry) => !spared.has(entry.pid) && belongs(entry)));
  for (const { pid } of members) {
    for (const child of children.get(pid) ?? []) if (!spared.has(child.pid)) members.add(child);
  }
  // A shell that saw its child die before its own signal came would go on to its next command.
  const rank = (entry: ProcessEntry): number => (isSame(entry, job) ? -Infinity : entry.start);
  return [...members].filter(({ zombie }) => !zombie).sort((a, b) => rank(a) - rank(b) || a.pid - b.pid);
}

export function isSame(a: ProcessIdentity, b: ProcessIdentity): boolean {
  return a.pid === b.pid && a.start === b.start;
}

function writesTo({ pid }: ProcessEntry, output: string | undefined): boolean {
  return output !== undefined && (processes.openOn(pid, 1) === output || processes.openOn(pid, 2) === output);
}

/** Jobs that are killed together share one reading of the process table. */
function snapshot(): Promise<Snapshot> {
  return (upcoming ??= nextTurn().then(() => {
    upcoming = undefined;
    const entries = processes.list();
    const children = new Map<number, ProcessEntry[]>();
    for (const entry of entries) {
      if (children.get(entry.parent)?.push(entry) === undefined) children.set(entry.parent, [entry]);
    }
    return { entries, children };
  }));
}
