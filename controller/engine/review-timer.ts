import type { CancelTimer } from '../../host/clock.ts';
import type { Engine } from './engine.ts';
import type { Turn } from './turn.ts';

// A fleet comes and goes in bursts, and one review serves a whole burst.
const GATHER_MS = 100;
const RETRY_MS = 1000;

/** Runs a review in a turn, at the earliest of the times that have been asked for, and again if it cannot be stored. */
export class ReviewTimer {
  #next?: { at: number; cancel: CancelTimer };
  #stopped = false;

  constructor(
    private readonly engine: Engine,
    private readonly isWanted: () => boolean,
    private readonly review: (turn: Turn) => void,
  ) {}

  set(ms = GATHER_MS): void {
    const { clock } = this.engine;
    const at = clock.elapsed() + ms;
    if (this.#stopped || !this.isWanted() || (this.#next && this.#next.at <= at)) return;
    this.#next?.cancel();
    const cancel = clock.after(ms, () => {
      this.#next = undefined;
      this.engine.run(this.review).catch(() => this.set(RETRY_MS));
    });
    this.#next = { at, cancel };
  }

  stop(): void {
    this.#stopped = true;
    this.#next?.cancel();
  }
}
