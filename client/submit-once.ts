import { randomUUID } from 'node:crypto';
import { BrokenCall } from '../controller-link/http/failures.ts';
import { pause } from '../host/clock.ts';
import { Problem } from '../workload/problem.ts';
import type { Connection } from './connection.ts';

const RETRY_MS = 500;
const TRIES = 20;

/** Submits under a key, so that a request whose answer is lost can be repeated without running anything twice. */
export async function submitOnce<Submission extends { repeated: boolean }>(
  api: Connection,
  what: object,
  givenKey: string | undefined,
  howToRepeat: (key: string) => string,
): Promise<Submission> {
  const key = givenKey ?? randomUUID();
  for (let tries = 1; ; tries += 1) {
    try {
      const submission = await api.post<Submission>('/occurrences', { ...what, key });
      return { ...submission, repeated: submission.repeated && givenKey !== undefined };
    } catch (error) {
      const inDoubt =
        error instanceof BrokenCall || (tries > 1 && error instanceof Problem && error.code === 'unavailable');
      if (!inDoubt) throw error;
      if (tries === TRIES) {
        throw new Problem(
          'unavailable',
          error.message,
          `${error.remedy} The work may have been submitted: ${howToRepeat(key)} and it will run only once.`,
        );
      }
      await pause(RETRY_MS);
    }
  }
}
