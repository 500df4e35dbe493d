import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, rmSync, statSync } from 'node:fs';
import { connect, type Socket } from 'node:net';
import { pause } from '../../host/clock.ts';
import { readIfPresent } from '../../host/durable-file.ts';
import { builtFile } from '../../host/installation.ts';
import type { Completion, Execution, Watcher } from '../../jobtypes/job-type.ts';
import { errorCode } from '../../workload/problem.ts';
import { readProperties } from '../launcher/properties-file.ts';
import { SpoolReader } from '../launcher/spool-reader.ts';
import { keeperFiles, type KeeperHandle, type KeeperOrder, type KeeperResult } from './keeper-files.ts';

const KEEPER = builtFile('agent/keeper/keeper.js');
// Windows does not tell of writes to a file until it is closed.
const [FIRST_LOOK_MS, SLOWEST_LOOK_MS] = [10, 500];

/** One job under one keeper. An adopted job has no `order`. */
export class KeeperExecution implements Execution {
  readonly #detached = new AbortController();
  readonly #files;
  #socket?: Socket;
  #isCancelled = false;
  #isStarting = false;

  constructor(
    readonly handle: KeeperHandle,
    private readonly order?: KeeperOrder,
  ) {
    this.#files = keeperFiles(handle);
  }

  async run(watcher: Watcher): Promise<Completion> {
    const { signal } = this.#detached;
    if (this.order) this.#start(this.order);
    const spool = new SpoolReader(this.#files, 0, Buffer.from(`\0${this.handle.pipe}`), (bytes) =>
      watcher.output(bytes),
    );
    for (let delay = FIRST_LOOK_MS; ; delay = Math.min(delay * 1.5, SLOWEST_LOOK_MS)) {
      if (!this.#isStarting && this.#preventStart())
        return { ending: { kind: 'not-started', message: "The job's keeper did not start" }, untouched: true };
      // In this order: a keeper that had gone before its files were read has written all that it ever will.
      const isAlive = (await this.#reach()) || this.#isStarting;
      const pid = readIfPresent(this.#files.pid);
      if (pid) watcher.started(Number(pid));
      if (this.#isCancelled) this.#socket?.write('.');
      await spool.read(signal, { last: !isAlive });
      if (signal.aborted) await new Promise(() => undefined);
      if (!isAlive && statSync(this.#files.claim, { throwIfNoEntry: false })?.isFile())
        return { ...this.#result(), ...readProperties(this.handle.folder), outputDropped: spool.dropping };
      await pause(delay, signal);
    }
  }

  cancel(): void {
    this.#isCancelled = true;
  }

  release(): void {
    for (const folder of [this.handle.folder, this.handle.temporary ?? []].flat()) removeFolder(folder);
  }

  detach(): void {
    this.#detached.abort();
    this.#socket?.destroy();
  }

  #start(order: KeeperOrder): void {
    // Detached, it is outside the job object with which Node ends its children when it ends.
    const keeper = spawn(process.execPath, [KEEPER], {
      detached: true,
      windowsHide: true,
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    this.#isStarting = true;
    for (const event of ['exit', 'error']) keeper.on(event, () => (this.#isStarting = false));
    keeper.unref();
    keeper.stdin.on('error', () => undefined).end(JSON.stringify(order));
  }

  /** True if the job has not started, and now never will. */
  #preventStart(): boolean {
    try {
      mkdirSync(this.#files.claim, { recursive: true });
      return true;
    } catch (error) {
      if (errorCode(error) === 'EEXIST') return false;
      throw error;
    }
  }

  async #reach(): Promise<boolean> {
    if (this.#socket?.destroyed === false) return true;
    this.#socket = connect(this.handle.pipe)
      .on('error', () => undefined)
      .resume();
    return once(this.#socket, 'connect').then(
      () => true,
      (error: unknown) => !['ENOENT', 'ECONNREFUSED'].includes(errorCode(error) ?? ''),
    );
  }

  #result(): Completion {
    const text = readIfPresent(this.#files.result);
    const message = 'Its keeper was killed, or the host restarted, before an exit status was recorded';
    return text === undefined ? { ending: { kind: 'lost', message } } : (JSON.parse(text) as KeeperResult);
  }
}

export function removeFolder(folder: string): void {
  try {
    rmSync(folder, { recursive: true, force: true });
  } catch {
    // Something that the job has left running has a file open. A later agent sweeps it up.
  }
}
