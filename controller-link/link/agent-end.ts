import type { Clock } from '../../host/clock.ts';
import { Problem, type ProblemCode } from '../../workload/problem.ts';
import { malformed } from '../schema-check.ts';
import type { Channel } from './channel.ts';
import { Exchange, type Mailbox } from './exchange.ts';
import { PROTOCOL_VERSION, readControllerFrame, type Command, type Hello, type Welcome } from './frames.ts';

export const HANDSHAKE_MS = 10_000;

export interface AgentSide {
  readonly mailbox: Mailbox<Command>;
  introduce(): Omit<Hello, 'type' | 'protocol'>;
}

/** The agent's end of one connection, from its hello until it ends. */
export class AgentEnd {
  /** Resolves with the reason why the connection ended. */
  readonly ended: Promise<unknown>;
  #finish?: (cause: unknown) => void;
  #exchange?: Exchange<Command>;
  readonly #hello;
  readonly #cancelDeadline;

  constructor(
    private readonly channel: Channel,
    private readonly side: AgentSide,
    private readonly clock: Clock,
    private readonly onLinked: (welcome: Welcome) => void,
  ) {
    this.ended = new Promise((resolve) => (this.#finish = resolve));
    this.#hello = side.introduce();
    this.#cancelDeadline = clock.after(HANDSHAKE_MS, () =>
      this.close(new Error('the controller did not answer the hello')),
    );
    channel.listen({ frame: (text) => this.#receive(text), closed: this.close });
    channel.send(JSON.stringify({ type: 'hello', protocol: PROTOCOL_VERSION, ...this.#hello } satisfies Hello));
  }

  /** Call when the mailbox may have more to send. */
  wake(): void {
    this.#exchange?.wake();
  }

  readonly close = (cause: unknown): void => {
    this.#cancelDeadline();
    this.#exchange?.stop();
    this.channel.close();
    this.#finish?.(cause);
  };

  #receive(text: string): void {
    try {
      const frame = readControllerFrame(text);
      if (frame.type === 'refused') throw new Problem(frame.code as ProblemCode, frame.message, frame.remedy);
      if ((frame.type === 'welcome') !== (this.#exchange === undefined))
        throw malformed('frame', 'a welcome comes first, and once');
      if (frame.type === 'batch') this.#exchange?.receive(frame);
      else this.#begin(frame);
    } catch (error) {
      this.close(error);
    }
  }

  #begin(welcome: Welcome): void {
    const { received: peerReceived, heartbeatMs } = welcome;
    const { received, acknowledged, sent } = this.#hello;
    if (peerReceived < acknowledged || peerReceived > sent) {
      throw malformed('welcome', `"received" must be from ${acknowledged} to ${sent}, not ${peerReceived}`);
    }
    this.#cancelDeadline();
    const start = { received, peerReceived, heartbeatMs };
    this.#exchange = new Exchange(this.channel, this.side.mailbox, start, this.clock, this.close);
    this.onLinked(welcome);
  }
}
