import { pause } from '../../host/clock.ts';
import type { ProcessEntry, ProcessIdentity } from '../../host/processes/process-source.ts';
import { isRunning } from '../../host/processes/process-table.ts';

export interface StopPlan {
  readonly graceMs: number;
  /** The job's live processes, given those seen so far. */
  find(known: readonly ProcessIdentity[]): Promise<ProcessEntry[]>;
  /** Called for each process that was sent SIGTERM. */
  onSignalled(entry: ProcessEntry): void;
  readonly abandon: AbortSignal;
}

// SIGKILL does not end a process that is stuck in the kernel, or one that has gained another user's rights.
const KILL_PATIENCE_MS = 10_000;

/** SIGTERM to every process of a job, SIGKILL after the grace period. Returns the pids that outlasted both. */
export async function stopJob(plan: StopPlan): Promise<number[]> {
  let members = await plan.find([]);
  for (const member of members) {
    if (signal(member, 'SIGTERM')) plan.onSignalled(member);
    // A stopped process acts on SIGTERM only when it runs again.
    signal(member, 'SIGCONT');
  }
  const killAt = performance.now() + plan.graceMs;
  // What a job starts during its grace period is its clean-up, and is left alone until the period ends.
  while (members.length > 0 && !plan.abandon.aborted) {
    const now = performance.now();
    if (now > killAt + KILL_PATIENCE_MS) break;
    if (now >= killAt) for (const member of members) signal(member, 'SIGKILL');
    await whileRunning(members, now >= killAt ? now + 1000 : killAt, plan.abandon);
    members = await plan.find(members);
  }
  return members.map(({ pid }) => pid);
}

async function whileRunning(members: readonly ProcessIdentity[], until: number, abandon: AbortSignal): Promise<void> {
  for (let delay = 2; !abandon.aborted && performance.now() < until; delay = Math.min(delay * 2, 100)) {
    await pause(Math.min(delay, until - performance.now()), abandon);
    if (!members.some((member) => isRunning(member))) return;
  }
}

function signal(target: ProcessIdentity, name: NodeJS.Signals): boolean {
  return isRunning(target) && send(target.pid, name);
}

/** Returns whether the signal was sent. */
export function send(pid: number, name: NodeJS.Signals): boolean {
  try {
    return process.kill(pid, name);
  } catch {
    return false;
  }
}
