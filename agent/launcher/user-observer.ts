import { fork, type ChildProcess } from 'node:child_process';
import { join } from 'node:path';
import { INSTALL_FOLDER } from '../../host/installation.ts';
import type { Observer, Sight } from '../../jobtypes/filewatch/sight.ts';

const HELPER = join(INSTALL_FOLDER, 'dist/agent/launcher/observe-as-user.js');
// Longer than the usual intervals, so that a helper is not started for every scan.
const IDLE_MS = 5 * 60_000;

/** Scans through one helper process for all the watches of a user. */
export class UserObserver {
  readonly #awaited = new Map<number, (sight: Sight) => void>();
  readonly #idle = setTimeout(() => this.#awaited.size === 0 && this.close(), IDLE_MS).unref();
  #helper?: ChildProcess;
  #requests = 0;

  constructor(private readonly args: readonly string[]) {}

  readonly observe: Observer = (...request) =>
    new Promise((resolve) => {
      this.#awaited.set(++this.#requests, resolve);
      this.#idle.refresh();
      this.#helper ??= this.#start();
      // One that could not be started has no channel, and says so with an error event.
      if (this.#helper.connected) this.#helper.send([this.#requests, ...request], () => undefined);
    });

  close(): void {
    this.#helper?.kill();
    this.#helper = undefined;
  }

  #start(): ChildProcess {
    const helper = fork(HELPER, this.args, {
      env: {},
      cwd: '/',
      execArgv: [],
      stdio: 'ignore',
      serialization: 'advanced',
    });
    const lose = (): void => {
      if (this.#helper !== helper) return;
      this.#helper = undefined;
      for (const answer of this.#awaited.values())
        answer({ kind: 'unreachable', cause: 'the process that scans for its user has ended' });
      this.#awaited.clear();
    };
    return helper
      .on('error', lose)
      .on('exit', lose)
      .on('message', ([number, sight]: [number, Sight]) => {
        this.#awaited.get(number)?.(sight);
        this.#awaited.delete(number);
      });
  }
}
