import { watch, type FSWatcher } from 'node:fs';

// Most jobs are over before a watch would have paid for itself.
const WATCH_AFTER_MS = 100;
const POLL_MS = 500;

/** Wakes a waiting job follower when its files change or when it is rung. */
export class FileAlarm {
  #rung = false;
  #wake?: () => void;
  #watchers: FSWatcher[] = [];
  #unwatched = false;
  readonly #watchTimer: NodeJS.Timeout;

  constructor(paths: readonly string[]) {
    this.#watchTimer = setTimeout(() => this.#watch(paths), WATCH_AFTER_MS);
  }

  readonly ring = (): void => {
    this.#rung = true;
    this.#wake?.();
  };

  /** Returns at once if the alarm has rung since the last wait. */
  async wait(limitMs?: number): Promise<void> {
    const ms = this.#unwatched ? Math.min(limitMs ?? POLL_MS, POLL_MS) : limitMs;
    const timer = ms === undefined || this.#rung ? undefined : setTimeout(this.ring, ms);
    if (!this.#rung) await new Promise<void>((resolve) => (this.#wake = resolve));
    clearTimeout(timer);
    this.#rung = false;
  }

  close(): void {
    clearTimeout(this.#watchTimer);
    for (const watcher of this.#watchers) watcher.close();
    this.ring();
  }

  #watch(paths: readonly string[]): void {
    const fallBackToPolling = (): void => {
      this.#unwatched = true;
      this.ring();
    };
    try {
      for (const path of paths) this.#watchers.push(watch(path, this.ring).on('error', fallBackToPolling));
      this.ring();
    } catch {
      // IBM i has no file notifications, and Linux runs out of watches.
      fallBackToPolling();
    }
  }
}
