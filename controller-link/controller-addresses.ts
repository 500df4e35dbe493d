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

  /** Tries the address that worked last, then the others in order. */
  async dial(abort: AbortSignal): Promise<{ channel: Channel; url: string }> {
    const rank = (way: Way): number => (this.#useless.has(way) ? 2 : Number(way.endpoint !== this.#current.endpoint));
    const hopeless = new Set<Endpoint>();
    const failures: unknown[] = [];
    for (const way of this.#ways.toSorted((a, b) => rank(a) - rank(b))) {
      if (hopeless.has(way.endpoint) || abort.aborted) continue;
      try {
        const channel = await way.dial(way.endpoint, this.reach.credential, abort);
        this.#current = way;
        return { channel, url: way.endpoint.url };
      } catch (error) {
        if (error instanceof NoConnection || isRefusal(error)) hopeless.add(way.endpoint);
        failures.push(error);
      }
    }
    throw failures.find(isRefusal) ?? failures[0];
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
