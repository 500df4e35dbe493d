import { takeUpTo, type Channel, type ChannelListener } from './channel.ts';

/** How long a request waits for frames. Proxies commonly give up at 30 seconds. */
export const POLL_MS = 20_000;
// Time for the agent's next request to fetch the last frames, which may say why it was refused.
const LINGER_MS = 5000;
// Frames share an answer up to this many characters.
const ANSWER_TARGET = 1024 * 1024;

/** Frames travel one a line. */
export function splitFrames(body: Buffer): string[] {
  return body.toString().split('\n').filter(Boolean);
}

/** The controller's side of a link that an agent polls. */
export class PollingSession implements Channel {
  readonly transport = 'polling';
  readonly #unsent: string[] = [];
  #listener?: ChannelListener;
  #answer?: () => void;
  #bytes = 0;
  #closed = false;

  constructor(private readonly forget: () => void) {}

  listen(listener: ChannelListener): void {
    this.#listener = listener;
  }

  send(frame: string): void {
    this.#unsent.push(`${frame}\n`);
    this.#answer?.();
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#listener = undefined;
    this.#answer?.();
    setTimeout(this.forget, LINGER_MS).unref();
  }

  bytesReceived(): number {
    return this.#bytes;
  }

  /** Takes a request's frames. */
  take(body: Buffer): void {
    this.#bytes += body.length;
    for (const frame of splitFrames(body)) this.#listener?.frame(frame);
  }

  /** Waits for frames to answer a request with. Undefined when the session is over. */
  async give(agentLeft: AbortSignal): Promise<string | undefined> {
    if (this.#unsent.length === 0 && !this.#closed) await this.#wait(agentLeft);
    if (agentLeft.aborted) this.#listener?.closed(new Error('the agent broke off its request'));
    const frames = takeUpTo(this.#unsent, ANSWER_TARGET);
    return frames.length === 0 && this.#closed ? undefined : frames.join('');
  }

  #wait(agentLeft: AbortSignal): Promise<void> {
    this.#answer?.();
    return new Promise((resolve) => {
      const answer = (): void => {
        clearTimeout(timer);
        agentLeft.removeEventListener('abort', answer);
        this.#answer = undefined;
        resolve();
      };
      const timer = setTimeout(answer, agentLeft.aborted ? 0 : POLL_MS);
      agentLeft.addEventListener('abort', answer);
      this.#answer = answer;
    });
  }
}
