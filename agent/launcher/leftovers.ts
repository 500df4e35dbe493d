import { processes } from '../../host/processes/process-table.ts';

// Pids wrap round, but not within a second. After a longer job a new slot costs next to nothing anyway.
const MAX_JOB_MS = 1000;
// Beyond this, looking costs more than a new slot.
const MAX_PIDS = 500;
const MAX_PASSES = 5;

/**
 * Call as a job starts. The function returned says, when the job has ended, whether it may have left a process behind.
 * It looks only at the pids given out in between, and says yes whenever it cannot be sure.
 */
export function watchForLeftovers(session: number, isSlotSession: (session: number) => boolean): () => boolean {
  const first = processes.lastPid();
  const startedAt = performance.now();
  const look = (): boolean => {
    if (first === undefined || performance.now() - startedAt > MAX_JOB_MS) return true;
    // A process leaves the slot's session only for a new one, and may then still hold the slot's output pipe.
    const isSuspect = (other: number): boolean => other === session || (other > first && !isSlotSession(other));
    let checked = first;
    // A daemon forks and exits while we look, so go on until no new pid has appeared.
    for (let pass = 0; pass < MAX_PASSES; pass += 1) {
      const last = processes.lastPid() ?? 0;
      if (last === checked) return false;
      if (last < checked || last - first > MAX_PIDS) return true;
      while (checked < last) {
        const entry = processes.read(++checked);
        if (entry && isSuspect(entry.session)) return true;
      }
    }
    return true;
  };
  return () => {
    try {
      return look();
    } catch {
      return true;
    }
  };
}
