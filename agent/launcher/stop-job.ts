import { pause } from '../../host/clock.ts';
import type { ProcessEntry, ProcessIdentity } from '../../host/processes/process-source.ts';
import { isRunning } from '../../host/processes/process-table.ts';
import type { Roles } from './contained-job.ts';

export interface StopPlan {
  readonly graceMs: number;
  /** The job's live processes, given those seen so far. */
  find(known: readonly ProcessIdentity[]): Promise<ProcessEntry[]>;
  rolesIn(members: readonly ProcessEntry[]): Roles;
  /** The job's program starts some time after its first process, and a signal before that would be lost. */
  readonly needsMain: boolean;
  /** Called when the job's main process has been signalled. */
  onSignalled(main: ProcessEntry): void;
  readonly abandon: AbortSignal;
}

// SIGKILL does not end a process that is stuck in the kernel, or one that has gained another user's rights.
const KILL_PATIENCE_MS = 10_000;
// A sandbox that takes longer than this to set up is stuck, and is ended from outside.
const MAIN_PATIENCE_MS = 2000;

/** SIGTERM to every process of a job, SIGKILL after the grace period. Returns the pids that outlasted both. */
export async function stopJob(plan: StopPlan): Promise<number[]> {
  let members = await plan.find([]);
  let roles = plan.rolesIn(members);
  for (let waited = 0; plan.needsMain && !roles.main && members.length > 0 && waited < MAIN_PATIENCE_MS; waited += 10) {
    await pause(10, plan.abandon);
    roles = plan.rolesIn((members = await plan.find(members)));
  }
  const main = roles.main ?? (plan.needsMain ? members[0] : undefined);
  for (const member of members) {
    const name = member === main ? 'SIGTERM' : roles.signalFor(member);
    if (name && signal(member, name) && member === main) plan.onSignalled(member);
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
