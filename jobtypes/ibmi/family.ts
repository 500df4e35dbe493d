import { closeSync, openSync, readSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { readIfPresent } from '../../host/durable-file.ts';
import { heading, type Voice } from './order.ts';
import { qualified, type JobEnd, type JobRecord, type JobTable } from './system/job-table.ts';
import type { Job } from './system/job.ts';
import { isAlive } from './system/presence.ts';
import { Spool } from './system/spool.ts';

const LOOK_MS = 200;
const VANISHED: JobEnd = { endCode: 30, exitStatus: 50, cause: 'its process ended without a result' };

/** The jobs that one monitor runs, and all that they have submitted. It passes their inquiries on, and the replies back. */
export class Family {
  readonly #own: Job[] = [];
  readonly #timer: NodeJS.Timeout;
  #asking?: string;

  constructor(
    private readonly table: JobTable,
    readonly voice: Voice,
    private readonly repliesFolder?: string,
  ) {
    this.#timer = setInterval(() => this.#relay(), LOOK_MS);
    voice.stop.addEventListener('abort', () => {
      for (const job of this.#own) job.end('the scheduler');
    });
  }

  adopt(job: Job, hooks: Pick<Job, 'onMessage' | 'askDirectly'> = this.#own[0] ?? {}): Job {
    Object.assign(job, { onMessage: hooks.onMessage, askDirectly: hooks.askDirectly });
    this.#own.push(job);
    if (this.voice.stop.aborted) job.end('the scheduler');
    return job;
  }

  /** Returns the end of the first child that has failed, or else of one that has something to say. */
  async awaitChildren(): Promise<JobEnd | undefined> {
    for (let seen = -1; ;) {
      const open = this.#children().filter(({ end }) => end === undefined);
      if (this.voice.stop.aborted) for (const { number } of open) this.table.ask(number, 'end', 'the scheduler');
      const living = await Promise.all(open.map(({ number }) => isAlive(this.table, number)));
      // A child may have submitted another just before it ended.
      const children = this.#children();
      if (!living.includes(true) && (children.length === seen || children.length === 0)) {
        const failed = children.find(({ end }) => end?.endCode !== 0) ?? children.find(({ end }) => end?.cause);
        const end = failed?.end ?? VANISHED;
        return (
          failed && {
            ...end,
            cause: `Child job ${qualified(failed)}${end.endCode === 0 ? '' : ' ended abnormally'}: ${end.cause ?? ''}`,
          }
        );
      }
      seen = children.length;
      await sleep(LOOK_MS / 4);
    }
  }

  close(): void {
    clearInterval(this.#timer);
  }

  /** Prints the spooled files. */
  report(isWanted: (name: string) => boolean, withChildren: boolean, discards = false): void {
    for (const job of [...this.#own.map(({ record }) => record), ...(withChildren ? this.#children() : [])]) {
      const folder = this.table.folderOf(job.number);
      for (const { name, number, path } of new Spool(folder).files().filter((file) => isWanted(file.name))) {
        this.voice.print(heading(qualified(job), name, number));
        this.#copy(path);
      }
      if (discards)
        for (const name of ['spool', 'joblog']) rmSync(join(folder, name), { recursive: true, force: true });
    }
  }

  #children(): JobRecord[] {
    const found = this.#own.map(({ record }) => record);
    for (const { children = [] } of found) found.push(...children.flatMap((number) => this.table.read(number) ?? []));
    return found.slice(this.#own.length);
  }

  #relay(): void {
    if (this.repliesFolder === undefined) return;
    const asker = [...this.#own.map(({ record }) => record), ...this.#children()].find(({ inquiry }) => inquiry);
    const inquiry = asker?.inquiry ?? null;
    if (inquiry?.key !== this.#asking) this.voice.tell({ type: 'inquiry', inquiry });
    this.#asking = inquiry?.key;
    const reply = inquiry && readIfPresent(join(this.repliesFolder, inquiry.key));
    if (asker && inquiry && typeof reply === 'string') this.table.ask(asker.number, `reply-${inquiry.key}`, reply);
  }

  #copy(path: string): void {
    const [descriptor, buffer] = [openSync(path, 'r'), Buffer.alloc(65_536)];
    let last = 10;
    for (let length; (length = readSync(descriptor, buffer)) > 0; last = buffer[length - 1] ?? 0)
      this.voice.print(buffer.subarray(0, length));
    closeSync(descriptor);
    if (last !== 10) this.voice.print('\n');
  }
}
