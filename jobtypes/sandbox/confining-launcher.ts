import { amountOf } from '../../workload/definitions/permission-schemas.ts';
import type { Execution } from '../job-type.ts';
import type { CommandSetting, Launcher, ProcessRequest } from '../launcher.ts';
import { confine, isSandboxed, type Confined, type Restrictions } from './confine.ts';
import { ConfinedExecution, type ConfinedHandle } from './confined-execution.ts';
import { guardedObserver } from './guarded-observer.ts';
import { hintsFor } from './denial-hints.ts';
import { enterCgroup, removeCgroup, type JobCgroup } from './limits/job-cgroup.ts';
import { limitsUnder, requireUser } from './policy-rules.ts';
import type { SandboxHost } from './sandbox-host.ts';

// What the sandbox itself takes of a cgroup's limits: bubblewrap and its first process; and the gatekeeper's threads and heap.
const OVERHEAD = { none: [0, 0], sandbox: [2, 0], gatekeeper: [16, 32 * 1024 ** 2] } as const;

/** The launcher that a job's type is given. Whatever it starts is within the job's permissions and the host's policy. */
export function confiningLauncher(inner: Launcher, host: SandboxHost, job: Restrictions): Launcher {
  return {
    observer: guardedObserver(inner.observer, host, job.permissions),
    prepare: (request) => prepare(inner, host, job, request),
    recover(stored) {
      const { confined, ...handle } = stored as Partial<ConfinedHandle>;
      return confined ? new ConfinedExecution(inner.recover(handle), confined) : inner.recover(stored);
    },
  };
}

async function prepare(
  inner: Launcher,
  host: SandboxHost,
  asked: Restrictions,
  request: ProcessRequest,
): Promise<Execution> {
  const job = { ...asked, limits: limitsUnder(host.policy, asked.limits) };
  if (request.user !== undefined) requireUser(host.policy, { name: request.user });
  let confined: ConfinedHandle['confined'] | undefined;
  try {
    const execution = await inner.prepare({
      ...request,
      async command(setting) {
        requireUser(host.policy, setting.account);
        const homes = job.limits && host.cgroups;
        const made = await confine(request, setting, { job, host, inCgroup: homes !== undefined, reports: true });
        if (job.limits || isSandboxed(job)) {
          const hints = made.view && hintsFor(made.view, made.network === 'none', setting.cwd);
          const cgroup = homes && (await cgroupFor(homes, job, made, setting));
          confined = { name: setting.name, limits: job.limits, hints, cgroup };
        }
        return made.command;
      },
    });
    return confined ? new ConfinedExecution(execution, confined) : execution;
  } catch (error) {
    if (confined?.cgroup) removeCgroup(confined.cgroup);
    throw error;
  }
}

function cgroupFor(
  homes: JobCgroup,
  { limits }: Restrictions,
  { network }: Confined,
  { name, pid }: CommandSetting,
): Promise<JobCgroup> {
  const [threads, heap] = OVERHEAD[network === undefined ? 'none' : network === 'filtered' ? 'gatekeeper' : 'sandbox'];
  const [bytes, processes] = [amountOf(limits, 'memory'), limits?.processes];
  return enterCgroup(homes, `${name.replace(/\/.*/, '')}-${pid}`, pid, {
    bytes: bytes && bytes + heap,
    processes: processes && processes + threads,
  });
}
