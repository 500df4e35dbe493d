import { pause } from '../host/clock.ts';
import { Problem } from '../workload/problem.ts';
import { Endpoint } from './http/endpoint.ts';
import { NoConnection } from './http/failures.ts';
import type { ProxyUse } from './http/proxy.ts';
import { trustIn } from './http/trust.ts';
import type { Channel } from './link/channel.ts';
import { dialWebSocket } from './link/dial-websocket.ts';
import type { Dialler } from './link/link-keeper.ts';
import { dialPolling } from './link/polling-client.ts';
import { encodeLogBatch, readLogReceipt } from './logs/log-batch.ts';
import type { Collect } from './logs/log-shipper.ts';
import { LINK_ROUTES } from './routes.ts';

export const TRANSPORTS = ['auto', 'websocket', 'polling'] as const;

export interface Reach {
  readonly urls: readonly string[];
  readonly credential: string;
  readonly ca: string | null;
  readonly proxy: ProxyUse;
  readonly transport?: (typeof TRANSPORTS)[number];
}

interface Way {
  readonly endpoint: Endpoint;
  readonly dial: typeof dialWebSocket;
}

interface Outcome {
  readonly way: Way;
  readonly channel?: Channel;
  readonly error?: unknown;
}

// A stalled controller's system still accepts connections, so only its silence gives it away.
const HEAD_START_MS = 500;
const DIALLERS = { auto: [dialWebSocket, dialPolling], websocket: [dialWebSocket], polling: [dialPolling] };
const MAX_RECEIPT_BYTES = 64 * 1024;

/** An agent's ways to its controller: each address, by WebSocket and else by polling. Logs go where the link went. */
export class ControllerAddresses implements Dialler {
  readonly #ways: Way[];
  readonly #useless = new Set<Way>();
  #current: Way;

  constructor(private readonly reach: Reach) {
    const endpoints = reach.urls.map((url) => new Endpoint(url, trustIn(reach.ca), reach.proxy));
    this.#ways = endpoints.flatMap((endpoint) =>
      DIALLERS[reach.transport ?? 'auto'].map((dial) => ({ endpoint, dial })),
    );
    if (this.#ways[0] === undefined) throw new Error('There is no controller address');
    this.#current = this.#ways[0];
  }

  /** Tries the address that worked last, then the others in order. One that is slow to answer does not hold up the next. */
  async dial(abort: AbortSignal): Promise<{ channel: Channel; url: string }> {
    const rank = (way: Way): number => (this.#useless.has(way) ? 2 : Number(way.endpoint !== this.#current.endpoint));
    const untried = new Set(this.#ways.toSorted((a, b) => rank(a) - rank(b)));
    const pending = new Map<Endpoint, Promise<Outcome>>();
    const [failures, settled] = [[] as unknown[], new AbortController()];
    const giveUp = (): void => settled.abort();
    abort.addEventListener('abort', giveUp);
    try {
      while (!abort.aborted && untried.size + pending.size > 0) {
        const next = [...untried].find(
          (way) => pending.size === 0 || !(pending.has(way.endpoint) || this.#useless.has(way)),
        );
        if (next && untried.delete(next)) pending.set(next.endpoint, this.#try(next, settled.signal));
        const outcome = await Promise.race([...pending.values(), pause(HEAD_START_MS, settled.signal)]);
        if (outcome === undefined) continue;
        const { way, channel, error } = outcome;
        pending.delete(way.endpoint);
        if (channel) return { channel, url: (this.#current = way).endpoint.url };
        failures.push(error);
        if (error instanceof NoConnection || isRefusal(error))
          for (const other of untried) if (other.endpoint === way.endpoint) untried.delete(other);
      }
      throw failures.find(isRefusal) ?? failures[0];
    } finally {
      abort.removeEventListener('abort', giveUp);
      giveUp();
      for (const loser of pending.values()) void loser.then(({ channel }) => channel?.close());
    }
  }

  #try(way: Way, abort: AbortSignal): Promise<Outcome> {
    return way.dial(way.endpoint, this.reach.credential, abort).then(
      (channel) => ({ way, channel }),
      (error: unknown) => ({ way, error }),
    );
  }

  provedUseless(): void {
    if (this.#useless.add(this.#current).size === this.#ways.length) this.#useless.clear();
  }

  /** Polling may have been chosen for a passing fault. A WebSocket that sends no hello disturbs nothing. */
  async canImprove(abort: AbortSignal): Promise<boolean> {
    const better = this.#ways.find(({ endpoint }) => endpoint === this.#current.endpoint);
    if (better === undefined || better === this.#current || this.#useless.has(better)) return false;
    const probe = await better.dial(better.endpoint, this.reach.credential, abort).catch(() => undefined);
    probe?.close();
    return probe !== undefined;
  }

  readonly collect: Collect = async (pieces, signal) => {
    const call = { method: 'POST', path: LINK_ROUTES.logs, token: this.reach.credential, signal } as const;
    const receipt = await this.#current.endpoint.bytes({ ...call, bytes: encodeLogBatch(pieces) }, MAX_RECEIPT_BYTES);
    return readLogReceipt(receipt.toString());
  };

  close(): void {
    for (const { endpoint } of this.#ways) endpoint.close();
  }
}

function isRefusal(error: unknown): boolean {
  return error instanceof Problem && error.code === 'unauthorized';
}
