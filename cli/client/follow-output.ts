import { connectionProblem } from '../../controller-link/http/failures.ts';
import { route, type ApiClient, type Query } from './api-client.ts';
import { patiently } from './patiently.ts';

/** Delivers an attempt's output until it is finished. After a break it carries on from the next byte. */
export async function followOutput(
  api: ApiClient,
  job: string,
  attempt: number | undefined,
  deliver: (bytes: Buffer) => unknown,
): Promise<void> {
  let offset = 0;
  await patiently(() =>
    readLog(api, job, { attempt, raw: true, follow: true, offset }, (bytes) => {
      offset += bytes.length;
      return deliver(bytes);
    }),
  );
}

/** Returns how many bytes of the job's output the collector lacks. */
export async function readLog(
  api: ApiClient,
  job: string,
  query: Query,
  deliver: (bytes: Buffer) => unknown,
): Promise<number> {
  const response = await api.stream(route`/jobs/${job}/log`, query);
  try {
    for await (const bytes of response as AsyncIterable<Buffer>) await deliver(bytes);
  } catch (error) {
    throw connectionProblem(api.profile.url, error);
  }
  return Number(response.headers['x-outrider-missing-bytes'] ?? 0);
}
