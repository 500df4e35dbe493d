import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { characters, Variable } from '../cl/variable.ts';
import type { Message } from '../messages/message.ts';
import type { JobAttributes } from './job-attributes.ts';
import { qualified, type JobRecord, type JobTable } from './job-table.ts';
import { Objects } from './objects.ts';
import { Spool } from './spool.ts';

/** Thrown through a job's programs when it is ended from outside. Nothing can monitor it. */
export class Ended extends Error {}

const LOOK_MS = 100;
const MAX_LOG_BYTES = 64 * 1024 * 1024;

/** A job, in the process that runs it. */
export class Job {
  readonly attributes: JobAttributes;
  readonly objects: Objects;
  readonly spool: Spool;
  readonly localData: Variable;
  readonly folder: string;
  readonly logFile: string;
  /** What its CL has asked for that the emulation lacks or refuses, and how often. */
  readonly unsupported = new Map<string, number>();
  /** Left by the last program that was not CL. */
  readonly codes = { program: 0, user: 0 };
  onMessage?: (message: Message) => void;
  /** Answers in place of the operator. Undefined takes the default. */
  askDirectly?: (text: string) => Promise<string | undefined>;
  inquiries = 0;
  readonly #ending = new AbortController();
  #lookedAt = performance.now();
  #logBytes = 0;

  constructor(
    readonly table: JobTable,
    public record: JobRecord,
  ) {
    this.attributes = structuredClone(record.attributes);
    this.folder = table.folderOf(record.number);
    this.logFile = join(this.folder, 'joblog');
    this.objects = new Objects(table.root, this.attributes.libraries, join(this.folder, 'QTEMP.LIB'));
    this.spool = new Spool(this.folder);
    this.localData = Variable.holding(characters(1024), this.attributes.localData);
  }

  get name(): string {
    return qualified(this.record);
  }

  get ending(): AbortSignal {
    return this.#ending.signal;
  }

  update(changes: Partial<JobRecord>): void {
    this.table.save((this.record = { ...this.record, ...changes }));
  }

  log(message: Message): void {
    const { id, type, severity, text } = message;
    this.onMessage?.(message);
    if (this.#logBytes > MAX_LOG_BYTES) return;
    const time = new Date().toTimeString().slice(0, 8);
    const line = `${time}  ${(id || '*NONE').padEnd(8)} ${type.padEnd(8)} ${String(severity).padStart(2, '0')}  ${text}\n`;
    appendFileSync(this.logFile, (this.#logBytes += line.length) > MAX_LOG_BYTES ? 'The job log is full.\n' : line);
  }

  end(by: string): void {
    this.#ending.abort(new Ended(by));
  }

  /** Call between steps. Lets signals in, and heeds HLDJOB and ENDJOB. */
  async breathe(): Promise<void> {
    if (performance.now() - this.#lookedAt > LOOK_MS) {
      await nextTurn();
      await this.until(() => this.table.asked(this.record.number, 'held') === undefined || undefined);
      this.#lookedAt = performance.now();
    }
    this.ending.throwIfAborted();
  }

  /** Waits until `look` finds something, or the job is ended. */
  async until<Found>(look: () => Found | undefined | Promise<Found | undefined>): Promise<Found> {
    for (let delay = 5; ; delay = Math.min(delay * 2, 2 * LOOK_MS)) {
      const endedBy = this.table.asked(this.record.number, 'end');
      if (endedBy !== undefined) this.end(endedBy);
      this.ending.throwIfAborted();
      const found = await look();
      if (found !== undefined) return found;
      await sleep(delay);
    }
  }

  async delay(ms: number): Promise<void> {
    const end = performance.now() + ms;
    await this.until(() => performance.now() >= end || undefined);
  }
}
