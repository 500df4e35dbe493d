import { Problem } from '../../workload/problem.ts';

const MAX_FAILURES = 10;
const WINDOW_MS = 60_000;
// Past this, the oldest are forgotten, so that a flood of addresses cannot fill memory.
const MAX_ADDRESSES = 10_000;

/** Its code is one that every agent already takes as "try again". Over HTTP it is a 429. */
export class TooManyFailures extends Problem {
  constructor(readonly seconds: number) {
    super('unavailable', 'Too many wrong tokens have come from this address.', `Try again in ${seconds} seconds.`);
  }
}

/** Shuts an address out for the rest of a minute in which it has given too many wrong tokens. */
export class FailureLimit {
  readonly #windows = new Map<string, { failures: number; until: number }>();
  readonly #turns = new Map<string, Promise<void>>();

  constructor(private readonly now: () => number = () => performance.now()) {}

  /** Tries from one address take turns, or a burst would be checked before any of it had been counted. */
  guard<Result>(address: string, attempt: () => Promise<Result>): Promise<Result> {
    const key = networkOf(address);
    const result = (this.#turns.get(key) ?? Promise.resolve()).then(() => this.#counted(key, attempt));
    const over = result.then(
      () => undefined,
      () => undefined,
    );
    this.#turns.set(key, over);
    void over.then(() => this.#turns.get(key) === over && this.#turns.delete(key));
    return result;
  }

  async #counted<Result>(key: string, attempt: () => Promise<Result>): Promise<Result> {
    const known = this.#windows.get(key);
    const window = known && known.until > this.now() ? known : { failures: 0, until: this.now() + WINDOW_MS };
    if (window.failures >= MAX_FAILURES) throw new TooManyFailures(Math.ceil((window.until - this.now()) / 1000));
    try {
      return await attempt();
    } catch (error) {
      if (error instanceof Problem && error.code === 'unauthorized') {
        this.#windows.delete(key);
        this.#windows.set(key, { ...window, failures: window.failures + 1 });
        if (this.#windows.size > MAX_ADDRESSES) this.#windows.delete(this.#windows.keys().next().value ?? '');
      }
      throw error;
    }
  }
}

/** One host has a whole /64 of IPv6 addresses to choose from. */
function networkOf(address: string): string {
  if (address.includes('.')) return address.replace(/^::ffff:/i, '');
  const [head = [], tail = []] = address.split('::').map((part) => part.split(':').filter(Boolean));
  return [...head, ...Array<string>(Math.max(0, 8 - head.length - tail.length)).fill('0'), ...tail]
    .slice(0, 4)
    .join(':');
}
