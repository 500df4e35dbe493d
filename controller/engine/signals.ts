import type { JobId } from '../../workload/ids.ts';

/** `events`: the history has grown. A job's id: its status or its log has changed. */
export type Topic = 'events' | JobId;

/** Wakes long polls and live tails after a commit. */
export class Signals {
  readonly #listeners = new Map<Topic, Set<() => void>>();

  fire(topic: Topic): void {
    for (const listener of this.#listeners.get(topic) ?? []) listener();
  }

  /**
   * Calls `look` now and after each change, until it finds something, `limitMs` has passed, or the caller
   * goes away. The subscription starts before the first look, so that no change is missed.
   */
  async until<Found>(
    topic: Topic,
    look: () => Promise<Found | undefined>,
    abort: AbortSignal,
    limitMs?: number,
  ): Promise<Found | undefined> {
    const listeners = this.#listeners.get(topic) ?? new Set();
    const limit = new AbortController();
    let wake = (): void => undefined;
    const listener = (): void => wake();
    const expire = (): void => {
      limit.abort();
      wake();
    };
    const timer = limitMs === undefined ? undefined : setTimeout(expire, limitMs);
    this.#listeners.set(topic, listeners.add(listener));
    abort.addEventListener('abort', listener);
    try {
      for (;;) {
        const changed = new Promise<void>((resolve) => (wake = resolve));
        const found = await look();
        if (found !== undefined || abort.aborted || limit.signal.aborted || limitMs === 0) return found;
        await changed;
      }
    } finally {
      clearTimeout(timer);
      abort.removeEventListener('abort', listener);
      listeners.delete(listener);
      if (listeners.size === 0) this.#listeners.delete(topic);
    }
  }
}
