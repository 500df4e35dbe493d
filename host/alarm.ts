import type { CancelTimer, Clock } from './clock.ts';

// Timers run on elapsed time. Looking at the clock this often bounds how late a step forward is noticed.
const LONGEST_SLEEP_MS = 2000;

/** Rings once, when the time of day has reached an instant, however the clock steps on the way there. */
export class Alarm {
  #at?: number;
  #cancel?: CancelTimer;

  constructor(
    private readonly clock: Clock,
    private readonly ring: () => void,
  ) {}

  /** Replaces the earlier setting. Undefined switches it off. */
  set(at: number | undefined): void {
    if (at === this.#at) return;
    this.#at = at;
    this.#cancel?.();
    if (at !== undefined) this.#sleep(at);
  }

  #sleep(at: number): void {
    this.#cancel = this.clock.after(Math.max(0, Math.min(at - this.clock.now(), LONGEST_SLEEP_MS)), () => {
      if (this.clock.now() < at) this.#sleep(at);
      else {
        this.#at = undefined;
        this.ring();
      }
    });
  }
}
