import { Endpoint } from './http/endpoint.ts';
import { trustIn } from './http/trust.ts';
import type { Channel } from './link/channel.ts';
import { dialWebSocket } from './link/dial-websocket.ts';
import type { Dialler } from './link/link-keeper.ts';
import { encodeLogBatch, readLogReceipt } from './logs/log-batch.ts';
import type { Collect } from './logs/log-shipper.ts';
import { LINK_ROUTES } from './routes.ts';

const MAX_RECEIPT_BYTES = 64 * 1024;

/** An agent's ways to its controller. Logs go where the link last got through. */
export class ControllerAddresses implements Dialler {
  readonly #endpoints: Endpoint[];
  #current: Endpoint;

  constructor(
    urls: readonly string[],
    private readonly credential: string,
    ca: string | null,
  ) {
    this.#endpoints = urls.map((url) => new Endpoint(url, trustIn(ca)));
    if (this.#endpoints[0] === undefined) throw new Error('There is no controller address');
    this.#current = this.#endpoints[0];
  }

  /** Tries the address that worked last, then the others in order. */
  async dial(abort: AbortSignal): Promise<{ channel: Channel; url: string }> {
    const failures: unknown[] = [];
    for (const endpoint of new Set([this.#current, ...this.#endpoints])) {
      try {
        abort.throwIfAborted();
        const channel = await dialWebSocket(endpoint, this.credential, abort);
        this.#current = endpoint;
        return { channel, url: endpoint.url };
      } catch (error) {
        failures.push(error);
      }
    }
    throw failures[0];
  }

  readonly collect: Collect = async (pieces, signal) => {
    const call = {
      method: 'POST',
      path: LINK_ROUTES.logs,
      token: this.credential,
      bytes: encodeLogBatch(pieces),
      signal,
    } as const;
    return readLogReceipt((await this.#current.bytes(call, MAX_RECEIPT_BYTES)).toString());
  };

  close(): void {
    for (const endpoint of this.#endpoints) endpoint.close();
  }
}
