import { constants } from 'node:os';
import { amountOf, type Limits } from '../../workload/definitions/permission-schemas.ts';
import type { Ending } from '../../workload/plan/outcome.ts';
import type { Completion, Execution, Watcher } from '../job-type.ts';
import { denialNotes, type Hints } from './denial-hints.ts';
import { EndFilter } from './end-filter.ts';
import { cgroupUsage, removeCgroup, type CgroupUsage, type JobCgroup } from './limits/job-cgroup.ts';

/** Stored beside the launcher's own handle. */
export interface ConfinedHandle {
  readonly confined: {
    readonly name: string;
    readonly limits?: Limits;
    /** Set if it runs in bubblewrap. */
    readonly hints?: Hints;
    readonly cgroup?: JobCgroup;
  };
}

const CPU_CHECK_MS = 500;

/** Reads the true ending of a job that has a sandbox or limits, and says what was in its way. */
export class ConfinedExecution implements Execution {
  readonly handle: ConfinedHandle;
  #cpuCheck?: NodeJS.Timeout;
  #outOfCpuTime = false;

  constructor(
    private readonly inner: Execution,
    private readonly confined: ConfinedHandle['confined'],
  ) {
    this.handle = { ...(inner.handle as object), confined };
  }

  async run(watcher: Watcher): Promise<Completion> {
    const { cgroup, hints } = this.confined;
    this.#watchCpuTime();
    const completion = await (hints ? this.#runEnclosed(watcher, hints) : this.inner.run(watcher));
    clearInterval(this.#cpuCheck);
    const used = cgroup && cgroupUsage(cgroup);
    const note = [this.#limitNote(completion.ending, used), completion.note].filter(Boolean).join('. ') || undefined;
    const usage = used ? { cpuMs: used.cpuMs, peakBytes: used.peakBytes } : completion.usage;
    return { ...completion, note, usage };
  }

  cancel(graceMs: number): void {
    this.inner.cancel(graceMs);
  }

  release(): void {
    this.inner.release();
    if (this.confined.cgroup) removeCgroup(this.confined.cgroup);
  }

  detach(): void {
    clearInterval(this.#cpuCheck);
    this.inner.detach();
  }

  async #runEnclosed(watcher: Watcher, hints: Hints): Promise<Completion> {
    const filter = new EndFilter(this.confined.name, (bytes) => watcher.output(bytes));
    const completion = await this.inner.run({ started: (pid) => watcher.started(pid), output: filter.write });
    const { how, tail } = await filter.finish();
    const { ending } = completion;
    if (ending.kind !== 'exited' || ending.code === 0 || completion.outputDropped) return completion;
    if (how === undefined && ending.code === 1 && tail.startsWith('bwrap: '))
      return { ending: { kind: 'not-started', message: `Cannot set up the sandbox: ${tail.slice(7).trim()}` } };
    const notes = denialNotes(tail, hints);
    if (notes !== '') await watcher.output(Buffer.from(notes));
    const signal = how === 'exit' ? undefined : signalNumbered(ending.code - 128);
    return signal ? { ...completion, ending: { kind: 'signalled', signal } } : completion;
  }

  // A resource limit counts each process by itself. Only the cgroup knows the sum, and it has no limit for it.
  #watchCpuTime(): void {
    const { cgroup, limits } = this.confined;
    const most = amountOf(limits, 'cpuTime');
    if (cgroup === undefined || most === undefined) return;
    this.#cpuCheck = setInterval(() => {
      if ((cgroupUsage(cgroup).cpuMs ?? 0) <= most) return;
      this.#outOfCpuTime = true;
      this.inner.cancel(0);
    }, CPU_CHECK_MS);
  }

  #limitNote(ending: Ending, used?: CgroupUsage): string | undefined {
    const { memory, cpuTime, processes, fileSize } = this.confined.limits ?? {};
    // A script exits with 128 + n when a command of its own has died of signal n.
    const signal = ending.kind === 'exited' ? signalNumbered(ending.code - 128) : 'signal' in ending && ending.signal;
    if (cpuTime && (this.#outOfCpuTime || signal === 'SIGXCPU'))
      return `It reached its limit of ${cpuTime} of CPU time`;
    if (fileSize && signal === 'SIGXFSZ') return `It reached its limit of ${fileSize} for a file`;
    if (memory && used?.ranOutOfMemory) return `It reached its limit of ${memory} of memory`;
    return processes && used?.ranOutOfProcesses ? `It reached its limit of ${processes} processes` : undefined;
  }
}

function signalNumbered(number: number): string | undefined {
  return Object.entries(constants.signals).find(([, value]) => value === number)?.[0];
}
