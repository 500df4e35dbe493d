import { submitOnce } from '../../client/submit-once.ts';
import type { SubmissionView } from '../../controller/api/occurrence-routes.ts';
import type { Workload } from '../../workload/definitions/workload-schema.ts';
import type { ApiClient } from './api-client.ts';

export function submitWork(
  api: ApiClient,
  what: ({ stream: string } | { workload: Workload }) & { file?: string; variables?: Record<string, string> },
  givenKey?: string,
): Promise<SubmissionView> {
  return submitOnce(api, what, givenKey, (key) => `repeat the command with --key ${key}`);
}
