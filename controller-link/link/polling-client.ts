import type { Call, Endpoint } from '../http/endpoint.ts';
import { LINK_ROUTES } from '../routes.ts';
import { HANDSHAKE_MS } from './agent-end.ts';
import { takeUpTo, type Channel, type ChannelListener } from './channel.ts';
import { MAX_AGENT_FRAME_BYTES, MAX_CONTROLLER_FRAME_BYTES } from './frames.ts';
import { POLL_MS, splitFrames } from './polling-session.ts';

/** The link over plain requests, for networks that block WebSocket. */
export async function dialPolling(endpoint: Endpoint, credential: string, signal: AbortSignal): Promise<Channel> {
  const call = { method: 'POST', path: LINK_ROUTES.sessions, token: credential, idleMs: HANDSHAKE_MS, signal } as const;
  const { session } = await endpoint.json<{ session: string }>(call);
  return new PollingChannel(endpoint, `${LINK_ROUTES.sessions}/${encodeURIComponent(session)}`, credential);
}

/** One request waits for frames while another carries ours. Any failure ends the channel: the handshake recovers. */
class PollingChannel implements Channel {
  readonly transport = 'polling';
  readonly #closing = new AbortController();
  readonly #unsent: Buffer[] = [];
  #listener?: ChannelListener;
  #sending = false;
  #bytes = 0;

  constructor(
    private readonly endpoint: Endpoint,
    private readonly path: string,
    private readonly credential: string,
  ) {}

  listen(listener: ChannelListener): void {
    this.#listener = listener;
    this.#poll().catch(this.#fail);
  }

  send(frame: string): void {
    this.#unsent.push(Buffer.from(`${frame}\n`));
    if (!this.#sending) this.#sendAll().catch(this.#fail);
  }

  /** The controller ends the session when the waiting request breaks off. */
  close(): void {
    this.#listener = undefined;
    this.#closing.abort();
  }

  bytesReceived(): number {
    return this.#bytes;
  }

  async #poll(): Promise<void> {
    while (this.#listener) {
      const chunks = [];
      const start = this.#bytes;
      for await (const chunk of (await this.endpoint.open(this.#call('receive'))) as AsyncIterable<Buffer>) {
        this.#bytes += chunk.length;
        if (this.#bytes - start > MAX_CONTROLLER_FRAME_BYTES) throw new Error('the controller sent too much at once');
        chunks.push(chunk);
      }
      for (const frame of splitFrames(Buffer.concat(chunks))) this.#deliver(frame);
    }
  }

  #deliver(frame: string): void {
    this.#listener?.frame(frame);
  }

  async #sendAll(): Promise<void> {
    this.#sending = true;
    while (this.#unsent.length > 0) {
      const bytes = takeUpTo(this.#unsent, MAX_AGENT_FRAME_BYTES);
      await this.endpoint.bytes({ ...this.#call('send'), bytes });
    }
    this.#sending = false;
  }

  #call(action: 'send' | 'receive'): Call {
    const path = `${this.path}/${action}`;
    return { method: 'POST', path, token: this.credential, idleMs: 2 * POLL_MS, signal: this.#closing.signal };
  }

  readonly #fail = (cause: Error): void => {
    const listener = this.#listener;
    this.close();
    listener?.closed(cause);
  };
}
