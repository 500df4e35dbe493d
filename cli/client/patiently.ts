import { pause } from '../../host/clock.ts';
import { Problem } from '../../workload/problem.ts';
import { remark } from '../terminal/print.ts';

const RETRY_MS = 500;

/** Repeats a call for as long as the controller is away: the work that it asks about goes on meanwhile. */
export async function patiently<Answer>(call: () => Promise<Answer>, say = remark): Promise<Answer> {
  for (let failures = 0; ; failures += 1) {
    try {
      return await call();
    } catch (error) {
      if (!(error instanceof Problem) || error.code !== 'unavailable') throw error;
      if (failures === 1) say(`outrider: ${error.message} Waiting for it to come back.`);
      await pause(RETRY_MS);
    }
  }
}
