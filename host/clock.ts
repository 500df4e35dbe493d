export type CancelTimer = () => void;

export interface Clock {
  /** The time of day, in milliseconds since the epoch. It can step either way. */
  now(): number;
  /** Milliseconds since some moment in this process's life. It never steps. */
  elapsed(): number;
  /** Calls back after `ms` of elapsed time, whatever the time of day does meanwhile. */
  after(ms: number, callback: () => void): CancelTimer;
}

// Past this, about 25 days, setTimeout fires at once.
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => Date.now(),
  elapsed: () => performance.now(),
  after(ms, callback) {
    let timer: NodeJS.Timeout;
    const arm = (left: number): void => {
      timer =
        left > LONGEST_TIMER_MS
          ? setTimeout(arm, LONGEST_TIMER_MS, left - LONGEST_TIMER_MS)
          : setTimeout(callback, Math.max(0, left));
    };
    arm(ms);
    return () => clearTimeout(timer);
  },
};

/** Waits, and returns early rather than throwing when the signal fires. */
export function pause(ms: number, signal?: AbortSignal, clock: Clock = systemClock): Promise<void> {
  return new Promise((resolve) => {
    const finish = (): void => {
      cancel();
      signal?.removeEventListener('abort', finish);
      resolve();
    };
    const cancel = clock.after(signal?.aborted ? 0 : ms, finish);
    signal?.addEventListener('abort', finish);
  });
}
