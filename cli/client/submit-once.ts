import { randomUUID } from 'node:crypto';
import { BrokenCall } from '../../controller-link/http/failures.ts';
import type { SubmissionView } from '../../controller/api/occurrence-routes.ts';
import { pause } from '../../host/clock.ts';
import type { Workload } from '../../workload/definitions/workload-schema.ts';
import { Problem } from '../../workload/problem.ts';
import type { ApiClient } from './api-client.ts';

const RETRY_MS = 500;
const TRIES = 20;

/** Submits under a key, so that a request whose answer is lost can be repeated without running anything twice. */
export async function submitOnce(
  api: ApiClient,
  what: ({ stream: string } | { workload: Workload }) & { file?: string; variables?: Record<string, string> },
  givenKey?: string,
): Promise<SubmissionView> {
  const key = givenKey ?? randomUUID();
  for (let tries = 1; ; tries += 1) {
    try {
      const submission = await api.post<SubmissionView>('/occurrences', { ...what, key });
      return { ...submission, repeated: submission.repeated && givenKey !== undefined };
    } catch (error) {
      const inDoubt =
        error instanceof BrokenCall || (tries > 1 && error instanceof Problem && error.code === 'unavailable');
      if (!inDoubt) throw error;
      if (tries === TRIES) {
        throw new Problem(
          'unavailable',
          error.message,
          `${error.remedy} The work may have been submitted: repeat the command with --key ${key} and it will run only once.`,
        );
      }
      await pause(RETRY_MS);
    }
  }
}
