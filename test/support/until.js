import { setTimeout as sleep } from 'node:timers/promises';

/** Waits until `look` returns something truthy, and returns that. A throw counts as "not yet". */
export async function until(look, { timeoutMs = 45_000, what = String(look) } = {}) {
  const deadline = performance.now() + timeoutMs;
  for (let delay = 5; ; delay = Math.min(delay * 1.5, 100)) {
    let cause;
    try {
      const found = await look();
      if (found) return found;
    } catch (error) {
      cause = error;
    }
    if (performance.now() > deadline) throw new Error(`Gave up waiting for ${what}`, { cause });
    await sleep(delay);
  }
}
