import { appendFileSync, rmSync, statSync } from 'node:fs';
import { pause } from '../../host/clock.ts';
import type { ProcessEntry } from '../../host/processes/process-source.ts';
import { isRunning, processes } from '../../host/processes/process-table.ts';
import type { Completion, Execution, Watcher } from '../../jobtypes/job-type.ts';
import { rolesIn } from './contained-job.ts';
import { ExecErrorFilter } from './exec-error-filter.ts';
import { JobFollower } from './job-follower.ts';
import { isSame, jobProcesses } from './job-processes.ts';
import type { JobRequest } from './job-request.ts';
import { watchForLeftovers } from './leftovers.ts';
import { readProperties } from './properties-file.ts';
import { removeScratchFolders } from './scratch-folder.ts';
import { completionOf } from './slot-completion.ts';
import { OUTPUT_PIPE, slotFiles, type SlotHandle } from './slot-handle.ts';
import type { SlotPool } from './slot-pool.ts';
import { signalledRecord, type JobRecords } from './slot-status.ts';
import type { Slot } from './slot.ts';
import type { SpoolReader } from './spool-reader.ts';
import { send, stopJob, type StopPlan } from './stop-job.ts';

/** A slot that this agent started, and the job to send it. An adopted job has neither. */
export interface OwnSlot {
  readonly slot: Slot;
  readonly request: JobRequest;
  /** The spool file, and so the slot, must go with the job. */
  readonly confidential: boolean;
}

/** One job in one slot. */
export class SlotExecution implements Execution {
  readonly #detached = new AbortController();
  #follower?: JobFollower;
  #signalled?: JobRecords['signalled'];
  #stopping?: Promise<number[]>;
  /** Set once the job has ended and left nothing behind. */
  #leftClean = false;

  constructor(
    readonly handle: SlotHandle,
    private readonly folder: string,
    private readonly pool: SlotPool,
    private readonly own?: OwnSlot,
  ) {}

  async run(watcher: Watcher): Promise<Completion> {
    const { handle, own } = this;
    const filter = new ExecErrorFilter(handle.slot, (bytes) => watcher.output(bytes));
    const follower = new JobFollower(
      handle,
      this.folder,
      own?.slot.closed === false,
      filter.write,
      this.#detached.signal,
    );
    this.#follower = follower;
    if (own) {
      this.#send(own, follower);
      watcher.started(handle.job.pid);
    }
    await follower.untilEnd(() => watcher.started(handle.job.pid));
    const releaseSlot = (): void => own?.slot.disconnect();
    await follower.untilDrained(releaseSlot);
    const survivors = (await this.#stopping) ?? [];
    const records = follower.records();
    records.signalled ??= this.#signalled;
    if (records.signalled) await follower.untilSilent(releaseSlot);
    follower.close();

    const completion = completionOf(handle, records, await filter.finish(records.code));
    // The slot writes nothing after the end of an orphaned job, so the file's time is the job's.
    const at =
      own || records.code === undefined ? undefined : statSync(this.#files.status, { throwIfNoEntry: false })?.mtimeMs;
    const note = survivors.length > 0 ? `These processes could not be ended: ${survivors.join(', ')}` : completion.note;
    return {
      ...completion,
      ...readProperties(handle.scratch),
      note,
      outputDropped: follower.spool.dropping,
      usage: records.cpuMs === undefined ? undefined : { cpuMs: records.cpuMs },
      at: at && Math.round(at),
    };
  }

  cancel(graceMs: number): void {
    this.#stopping ??= this.#stop(graceMs);
  }

  release(): void {
    const spool = this.#follower?.spool;
    removeScratchFolders(this.handle.scratch, this.handle.temporary);
    if (this.own === undefined) for (const path of Object.values(this.#files)) rmSync(path, { force: true });
    else if (this.#isFitForReuse(spool)) this.pool.reuse(this.own.slot, spool.offset);
    else this.pool.retire(this.own.slot);
  }

  detach(): void {
    this.#detached.abort();
    this.#follower?.close();
  }

  get #files(): ReturnType<typeof slotFiles> {
    return slotFiles(this.folder, this.handle.slot);
  }

  #isFitForReuse(spool?: SpoolReader): spool is SpoolReader {
    return this.#leftClean && spool?.finished === true && !spool.dropping && !this.#stopping && !this.own?.confidential;
  }

  #send({ slot, request }: OwnSlot, follower: JobFollower): void {
    const { contained, leader } = this.handle;
    // The kernel ends every process of a namespace before it lets the first one's parent know.
    const leftSomething = contained
      ? () => false
      : watchForLeftovers(leader.pid, (session) => this.pool.hasSession(session));
    slot.onEnd = (notice) => {
      // Jobs share the slot's pipe. One that leaves it non-blocking would make the next one's writes fail.
      this.#leftClean =
        notice?.signalled === false && !leftSomething() && processes.isBlocking(this.handle.server.pid, OUTPUT_PIPE);
      follower.hear(notice);
    };
    slot.send(request);
  }

  async #stop(graceMs: number): Promise<number[]> {
    const { handle } = this;
    const { signal: abandon } = this.#detached;
    if (handle.boot !== processes.bootId()) return [];
    this.#follower?.hear();
    const plan: StopPlan = {
      graceMs,
      abandon,
      find: (known) => jobProcesses(handle, known, (session) => this.pool.hasSession(session)),
      rolesIn: handle.contained
        ? rolesIn
        : (members) => ({ main: members.find((entry) => isSame(entry, handle.job)), signalFor: () => 'SIGTERM' }),
      needsMain: handle.contained ?? false,
      onSignalled: (main) => this.#noteSignal(main),
    };
    while (!abandon.aborted) {
      try {
        // A job that has ended by itself may leave a daemon. One that an earlier agent began to stop may not.
        const isOver = !isRunning(handle.job) && this.#follower?.records().signalled === undefined;
        const survivors = isOver ? [] : await stopJob(plan);
        // `kill -STOP 0` stops the slot along with the job, and a stopped slot records nothing.
        if (isRunning(handle.server)) send(-handle.leader.pid, 'SIGCONT');
        return survivors;
      } catch {
        // The process table cannot be read while the agent is out of descriptors.
        await pause(500, abandon);
      }
    }
    return [];
  }

  #noteSignal(entry: ProcessEntry): void {
    this.#signalled ??= { handled: entry.handlesTerm };
    try {
      appendFileSync(this.#files.status, signalledRecord(this.handle.number, entry.handlesTerm));
    } catch {
      // Only an agent that takes over during the grace period would have needed it.
    }
  }
}
