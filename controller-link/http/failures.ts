import type { IncomingMessage } from 'node:http';
import { errorCode, messageOf, Problem, type ProblemCode } from '../../workload/problem.ts';

export const HTTP_STATUS: Record<ProblemCode, number> = {
  invalid: 400,
  unauthorized: 401,
  forbidden: 403,
  'not-found': 404,
  conflict: 409,
  'too-large': 413,
  unavailable: 503,
};

/** The body of every error response. */
export interface ProblemBody {
  readonly code: ProblemCode;
  readonly message: string;
  readonly remedy: string;
}

/** Nothing was sent: the address is wrong, nothing listens there, or it is not trusted. */
export class NoConnection extends Problem {}

/** The connection failed partway, so the controller may have acted on the request. */
export class BrokenCall extends Problem {}

const MAX_PROBLEM_BYTES = 256 * 1024;

export function problemBody({ code, message, remedy }: Problem): ProblemBody {
  return { code, message, remedy };
}

/** Reads an error response, which may come from a proxy or some other server. */
export async function problemFrom(url: string, response: IncomingMessage): Promise<Problem> {
  try {
    const { code, message, remedy } = JSON.parse(
      (await readBody(response, MAX_PROBLEM_BYTES)).toString(),
    ) as Partial<ProblemBody>;
    if (code && code in HTTP_STATUS && message && remedy) return new Problem(code, message, remedy);
  } catch {
    // Not one of ours.
  }
  if (response.statusCode === 407) {
    return new Problem(
      'unavailable',
      `The proxy refused the way to ${url}: HTTP 407.`,
      'Check the user and password in HTTPS_PROXY or HTTP_PROXY.',
    );
  }
  const cause = `${url} answered HTTP ${response.statusCode ?? 0} ${response.statusMessage ?? ''}`.trim();
  // A gateway may have passed the request on before it gave up.
  return new (response.statusCode === 502 || response.statusCode === 504 ? BrokenCall : Problem)(
    'unavailable',
    `${cause}.`,
    'Check that the address is an Outrider controller, and any proxy between.',
  );
}

export function connectionProblem(url: string, error: unknown): Problem {
  if (error instanceof Problem) return error;
  const code = errorCode(error) ?? '';
  const unreachable = (cause: string, remedy: string): Problem =>
    new NoConnection('unavailable', `Cannot reach the controller at ${url}: ${cause}.`, remedy);
  if (code === 'ECONNREFUSED')
    return unreachable('connection refused', 'Start the controller, or correct the address.');
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN')
    return unreachable('the host name is unknown', 'Correct the address.');
  if (code === 'EPROTO' || code.startsWith('ERR_SSL_')) {
    return unreachable('it does not speak TLS', 'Use http:// in the address, or start the controller with --tls.');
  }
  if (/CERT|SIGNATURE|ISSUER/.test(code)) {
    const remedy = "Check both hosts' clocks, and that the token or profile comes from this controller.";
    return unreachable(`its certificate is not trusted (${messageOf(error)})`, remedy);
  }
  const hint =
    code === 'ECONNRESET' && url.startsWith('http:') ? ' If it speaks TLS, use https:// in the address.' : '';
  const { message, remedy } = unreachable(
    messageOf(error),
    `Check the network, and that the controller is running.${hint}`,
  );
  return new BrokenCall('unavailable', message, remedy);
}

export async function readBody(message: IncomingMessage, maxBytes = Infinity): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of message as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > maxBytes) throw new Error(`the answer is longer than ${maxBytes} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
