import type { IncomingMessage } from 'node:http';
import { connectionProblem } from '../controller-link/http/failures.ts';
import { route, type Connection } from './connection.ts';

type Deliver = (bytes: Buffer) => unknown;

/** Delivers an attempt's output until it is finished. After a break it carries on from the next byte. */
export async function followOutput(
  api: Connection,
  job: string,
  attempt: number | undefined,
  deliver: Deliver,
): Promise<void> {
  let offset = 0;
  await api.patiently(async () => {
    for await (const bytes of bodyOf(
      api,
      await api.stream(route`/jobs/${job}/log`, { attempt, raw: true, follow: true, offset }),
    )) {
      await deliver(bytes);
      offset += bytes.length;
    }
  });
}

/** The same with header and trailer. After a break it skips the header, which may have changed, and what it has shown. */
export async function followLog(
  api: Connection,
  job: string,
  attempt: number | undefined,
  deliver: Deliver,
): Promise<void> {
  // Counted from the end of the header.
  let shown = -Infinity;
  await api.patiently(async () => {
    const response = await api.stream(route`/jobs/${job}/log`, { attempt, follow: true });
    let position = -Number(response.headers['x-outrider-header-bytes']);
    for await (const bytes of bodyOf(api, response)) {
      if (position + bytes.length > shown) await deliver(bytes.subarray(Math.max(0, shown - position)));
      position += bytes.length;
      shown = Math.max(shown, position);
    }
  });
}

/** Delivers a log as it stands, and returns how many bytes of the job's output the collector lacks. */
export async function readLog(
  api: Connection,
  job: string,
  query: { attempt?: number; raw: boolean },
  deliver: Deliver,
): Promise<number> {
  const response = await api.stream(route`/jobs/${job}/log`, query);
  for await (const bytes of bodyOf(api, response)) await deliver(bytes);
  return Number(response.headers['x-outrider-missing-bytes'] ?? 0);
}

export async function* bodyOf(api: Connection, response: IncomingMessage): AsyncGenerator<Buffer> {
  try {
    yield* response as AsyncIterable<Buffer>;
  } catch (error) {
    api.signal?.throwIfAborted();
    throw connectionProblem(api.profile.url, error);
  }
}
