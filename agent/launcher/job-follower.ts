import { readIfPresent } from '../../host/durable-file.ts';
import type { ProcessIdentity } from '../../host/processes/process-source.ts';
import { isRunning, processes } from '../../host/processes/process-table.ts';
import type { Appetite } from '../../jobtypes/job-type.ts';
import { FileAlarm } from './file-alarm.ts';
import { slotFiles, type SlotHandle } from './slot-handle.ts';
import { endMarker, readJobRecords, type JobRecords } from './slot-status.ts';
import type { EndNotice } from './slot.ts';
import { SpoolReader } from './spool-reader.ts';

// Without a socket to the slot, nothing tells of its death.
const LIVENESS_CHECK_MS = 2000;
// With thousands of adopted jobs, each is looked at less often. One that ends normally is still noticed at once.
const MS_BETWEEN_CHECKS = 4;
// The end marker trails the exit status by the time that `cat` takes to be scheduled.
const MARKER_PATIENCE_MS = 1000;
const SILENCE_CHECK_MS = 10;
// Reading a local file fails only while the agent is short of descriptors or memory.
const RETRY_MS = 500;

const adopted = new Set<JobFollower>();

/** Follows one job through its slot's files, to its end and the end of its output. */
export class JobFollower {
  readonly spool: SpoolReader;
  readonly #statusFile: string;
  readonly #alarm: FileAlarm;
  #notice?: EndNotice;

  constructor(
    private readonly handle: SlotHandle,
    folder: string,
    /** Whether `hear` will be told of the end. Otherwise the files and the process table have to tell. */
    private connected: boolean,
    deliver: (bytes: Buffer) => Promise<Appetite>,
    private readonly detached: AbortSignal,
  ) {
    if (!connected) adopted.add(this);
    const files = slotFiles(folder, handle.slot);
    this.#statusFile = files.status;
    this.spool = new SpoolReader(files, handle.offset, endMarker(handle.secret ?? handle.slot, handle.number), deliver);
    const output = this.spool.dropping ? files.overflow : files.spool;
    this.#alarm = new FileAlarm(connected ? [output] : [output, files.status]);
  }

  /** Takes the slot's notice of the end; without one, stops relying on it. */
  readonly hear = (notice?: EndNotice): void => {
    this.#notice ??= notice;
    this.connected = false;
    this.#alarm.ring();
  };

  /** Delivers output until the job's process has ended, or its slot has gone without saying how. */
  async untilEnd(onStarted: () => void): Promise<void> {
    await this.#repeat(async () => {
      if (this.#notice) return 'done';
      if (!this.connected) {
        // In this order: a slot that had gone before the file was read has written all that it ever will.
        const gone = !this.#lives(this.handle.server) && !this.#lives(this.handle.job);
        const { stage, code } = this.records();
        // A status file that has been emptied has no stage, but can still receive the end.
        if (stage === 'S' || (stage === undefined && code !== undefined)) onStarted();
        if (gone || code !== undefined) return 'done';
      }
      await this.spool.read(this.detached, { once: true });
      if (this.spool.hasMore) return 0;
      return this.connected ? undefined : Math.max(LIVENESS_CHECK_MS, adopted.size * MS_BETWEEN_CHECKS);
    });
  }

  /** Delivers the rest of the output. `release` lets a slot that is keeping it back exit. */
  async untilDrained(release: () => void): Promise<void> {
    let waited = 0;
    await this.#repeat(async () => {
      const patient = waited < MARKER_PATIENCE_MS && (this.#notice ?? this.records().code) !== undefined;
      if (!patient) release();
      const hopeless = !patient && (!this.#lives(this.handle.leader) || !this.#markerIsComing());
      await this.spool.read(this.detached, { last: hopeless });
      if (hopeless || this.spool.finished || this.spool.dropping) return 'done';
      const delay = Math.min(Math.max(1, waited), 250);
      waited += delay;
      return delay;
    });
  }

  /** For a job that was stopped: delivers what its other processes wrote while they cleaned up, after its own end. */
  async untilSilent(release: () => void): Promise<void> {
    let waited = 0;
    release();
    this.spool.passMarker();
    await this.#repeat(async () => {
      const silent = !this.#lives(this.handle.leader) || waited >= MARKER_PATIENCE_MS;
      await this.spool.read(this.detached, { last: silent });
      waited += SILENCE_CHECK_MS;
      return silent ? 'done' : SILENCE_CHECK_MS;
    });
  }

  records(): JobRecords {
    const records = readJobRecords(readIfPresent(this.#statusFile) ?? '', this.handle.number);
    return { ...records, code: records.code ?? this.#notice?.code };
  }

  close(): void {
    adopted.delete(this);
    this.#alarm.close();
  }

  #markerIsComing(): boolean {
    const { code, outputLost } = this.records();
    return code !== undefined && !outputLost;
  }

  #lives(identity: ProcessIdentity): boolean {
    return this.handle.boot === processes.bootId() && isRunning(identity);
  }

  /** Runs `step` until it is done. In between, waits for a change, or at most the time that it returns. */
  async #repeat(step: () => Promise<'done' | number | undefined>): Promise<void> {
    for (;;) {
      const outcome = await step().catch(() => RETRY_MS);
      // The job belongs to the next agent now, and this one must never report on it.
      if (this.detached.aborted) await new Promise(() => undefined);
      if (outcome === 'done') return;
      if (outcome !== 0) await this.#alarm.wait(outcome);
    }
  }
}
