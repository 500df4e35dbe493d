import type { IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { formatDuration, parseDuration } from '../../workload/duration.ts';
import { say } from '../worker/output.ts';
import { WorkFailure } from '../worker/work.ts';
import type { HttpSettings } from './http-schema.ts';
import { redirected, shown, type Request } from './request.ts';
import { RETURN_CODE } from './return-codes.ts';
import { send, type Exchange } from './send.ts';

const REDIRECTS = [301, 302, 303, 307, 308];
const PASSING_FAULTS = [408, 429, 502, 503, 504];
const MAX_REDIRECTS = 10;
const MAX_RETRY_AFTER_S = 3600;

/** Gets the head of the final answer, after any redirects and retries. */
export async function obtain(request: Request, settings: HttpSettings, signal: AbortSignal): Promise<IncomingMessage> {
  let mayHaveArrived = false;
  for (let left = settings.retries ?? 0; ; left -= 1) {
    const exchange = await follow(request, settings, signal);
    mayHaveArrived ||= exchange.kind !== 'unsent';
    if (left === 0 || signal.aborted || !isWorthRetrying(request, exchange, settings)) {
      if (exchange.kind === 'answered') return exchange.response;
      throw failure(request, exchange.cause, mayHaveArrived);
    }
    const delay = Math.max(parseDuration(settings.retryDelay ?? '5s'), askedDelay(exchange));
    if (exchange.kind === 'answered') exchange.response.destroy();
    else say(`${request.method} ${shown(request.url)}: ${exchange.cause}`);
    say(`Trying again in ${formatDuration(delay)}.`);
    await sleep(delay, undefined, { signal }).catch(() => {
      throw new WorkFailure(RETURN_CODE.killed, 'The job was killed between tries.');
    });
  }
}

export function isAccepted({ statusCode = 0 }: IncomingMessage, { status = '2xx' }: HttpSettings): boolean {
  return [status].flat().some((one) => String(statusCode).startsWith(String(one).replace('xx', '')));
}

async function follow(first: Request, settings: HttpSettings, signal: AbortSignal): Promise<Exchange> {
  for (let request = first, hops = 0; ; hops += 1) {
    const exchange = await send(request, signal);
    if (exchange.kind !== 'answered') return exchange;
    const { response } = exchange;
    const { statusCode = 0, statusMessage = '', headers } = response;
    say(`${request.method} ${shown(request.url)}: ${statusCode} ${statusMessage}`.trimEnd());
    if (!REDIRECTS.includes(statusCode) || isAccepted(response, settings)) return exchange;
    const target = headers.location === undefined ? null : URL.parse(headers.location, request.url.href);
    if (target === null) return exchange;
    const objection = objectionTo(target, request, hops);
    if (objection !== undefined) {
      say(`The redirect to ${shown(target)} is not followed: ${objection}.`);
      return exchange;
    }
    response.destroy();
    request = redirected(request, target);
  }
}

function objectionTo(target: URL, { method, url }: Request, hops: number): string | undefined {
  if (method !== 'GET' && method !== 'HEAD') return `that would repeat or change the ${method}`;
  if (target.protocol !== 'https:' && target.protocol !== url.protocol) return 'it is not https';
  return hops === MAX_REDIRECTS ? `there have been ${MAX_REDIRECTS} already` : undefined;
}

function isWorthRetrying({ method, headers }: Request, exchange: Exchange, settings: HttpSettings): boolean {
  if (exchange.kind === 'unsent') return true;
  if (exchange.kind === 'answered') {
    const { response } = exchange;
    if (isAccepted(response, settings) || !PASSING_FAULTS.includes(response.statusCode ?? 0)) return false;
  }
  // A gateway may answer 503 for a server that did the work.
  if ((method !== 'POST' && method !== 'PATCH') || 'idempotency-key' in headers) return true;
  say(`A ${method} that may have arrived is tried again only if it has an Idempotency-Key header.`);
  return false;
}

function askedDelay(exchange: Exchange): number {
  const seconds = exchange.kind === 'answered' ? Number(exchange.response.headers['retry-after']) : 0;
  return 1000 * Math.min(seconds || 0, MAX_RETRY_AFTER_S);
}

function failure({ method, url }: Request, cause: string, mayHaveArrived: boolean): WorkFailure {
  const what = `${method} ${shown(url)}`;
  if (mayHaveArrived) {
    const remedy = 'The outcome is unknown: check on the server before you run the job again.';
    return new WorkFailure(RETURN_CODE.unknown, `${what} got no answer: ${cause}. ${remedy}`);
  }
  const remedy = cause.includes('certificate') ? 'Check the host\'s name and "ca".' : 'Check "url" and any proxy.';
  return new WorkFailure(RETURN_CODE.notSent, `${what} was not sent: ${cause}. ${remedy}`);
}
