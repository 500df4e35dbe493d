import type { IncomingMessage } from 'node:http';
import { Problem } from '../../workload/problem.ts';
import { tooLarge } from './errors.ts';

let spare: WeakRef<Buffer> | undefined;

/**
 * Reads a body into a buffer that a later request may use again, so `use` must not keep it. Gathering the chunks of a
 * large log instead had V8 collecting garbage for a third of the controller's time.
 */
export async function withBody<Result>(
  request: IncomingMessage,
  limit: number,
  use: (body: Buffer) => Promise<Result>,
): Promise<Result> {
  const expected = Number(request.headers['content-length'] ?? limit);
  if (expected > limit) throw tooLarge(limit);
  const buffer = takeSpare(expected) ?? Buffer.allocUnsafeSlow(expected);
  let length = 0;
  try {
    for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      if (length + chunk.length > expected) throw tooLarge(limit);
      length += chunk.copy(buffer, length);
    }
  } catch (error) {
    throw error instanceof Problem ? error : new Problem('invalid', 'The request was cut short.', 'Send it again.');
  }
  const result = await use(buffer.subarray(0, length));
  if (buffer.length > (spare?.deref()?.length ?? 0)) spare = new WeakRef(buffer);
  return result;
}

function takeSpare(size: number): Buffer | undefined {
  const buffer = spare?.deref();
  if (buffer === undefined || buffer.length < size) return undefined;
  spare = undefined;
  return buffer;
}
