/** A Clock that moves only when told to. */
export class FakeClock {
  #now = 1_800_000_000_000;
  #offset = 0;
  #timers = new Set();

  now() {
    return this.#now + this.#offset;
  }

  /** Sets the time of day, as an administrator might. Elapsed time and timers are not affected. */
  stepTo(instant) {
    this.#offset = instant - this.#now;
  }

  /** Lets time pass all at once. The next `advance` fires the timers that it has passed, each one time. */
  leap(ms) {
    this.#now += ms;
  }

  elapsed() {
    return this.#now;
  }

  after(ms, callback) {
    const timer = { at: this.#now + Math.ceil(ms), callback };
    this.#timers.add(timer);
    return () => this.#timers.delete(timer);
  }

  /** Fires what falls due, in order, and lets promises settle in between. */
  async advance(ms) {
    const end = this.#now + ms;
    for (;;) {
      await new Promise((resolve) => setImmediate(resolve));
      const [next] = [...this.#timers].filter(({ at }) => at <= end).sort((a, b) => a.at - b.at);
      if (next === undefined) break;
      this.#timers.delete(next);
      this.#now = Math.max(this.#now, next.at);
      next.callback();
    }
    this.#now = end;
  }
}
