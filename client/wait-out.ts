import { pause } from '../host/clock.ts';
import { Problem } from '../workload/problem.ts';

const RETRY_MS = 500;

/** Repeats a call for as long as the controller is away: the work that it asks about goes on meanwhile. */
export async function waitOut<Answer>(
  call: () => Promise<Answer>,
  onOutage?: (problem: Problem) => void,
  signal?: AbortSignal,
): Promise<Answer> {
  for (let failures = 1; ; failures += 1) {
    try {
      return await call();
    } catch (error) {
      if (!(error instanceof Problem) || error.code !== 'unavailable') throw error;
      // One failure may only be a connection that had gone stale.
      if (failures === 2) onOutage?.(error);
      await pause(RETRY_MS, signal);
      signal?.throwIfAborted();
    }
  }
}
