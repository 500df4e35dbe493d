import { messageOf } from '../workload/problem.ts';
import type { CancelTimer, Clock } from './clock.ts';
import type { Log } from './daemon-log.ts';

// Lets the results and logs of a burst of jobs be confirmed first.
const SOON_MS = 1000;
const GROWTH_BETWEEN_SWEEPS = 0.05;

/** Runs a clean-up at the start, at intervals, and soon after much growth; never two at once. */
export class Sweeper {
  #cancel: CancelTimer;
  #growth = 0;
  #running?: Promise<void>;
  #stopped = false;

  constructor(
    /** Returns whether there is more to do at once. */
    private readonly sweep: () => Promise<boolean>,
    private readonly intervalMs: number,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {
    this.#cancel = clock.after(0, this.#run);
  }

  /** Tells of growth, as a share of the limit. */
  grew(share: number): void {
    const wasDue = this.#growth >= GROWTH_BETWEEN_SWEEPS;
    this.#growth += share;
    if (!wasDue && this.#growth >= GROWTH_BETWEEN_SWEEPS && this.#running === undefined) this.#schedule(SOON_MS);
  }

  stop(): void {
    this.#stopped = true;
    this.#cancel();
  }

  readonly #run = (): void => {
    this.#growth = 0;
    this.#running = this.sweep()
      .catch((error: unknown) => {
        if (!this.#stopped) this.log.warn({ cause: messageOf(error) }, 'Cannot delete old logs or history');
        return false;
      })
      .then((more) => {
        this.#running = undefined;
        this.#schedule(more ? 0 : this.#growth >= GROWTH_BETWEEN_SWEEPS ? SOON_MS : this.intervalMs);
      });
  };

  #schedule(ms: number): void {
    this.#cancel();
    if (!this.#stopped) this.#cancel = this.clock.after(Math.min(ms, this.intervalMs), this.#run);
  }
}
