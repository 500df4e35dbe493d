import type { Clock } from '../../host/clock.ts';
import { Problem } from '../../workload/problem.ts';
import { malformed } from '../schema-check.ts';
import { HANDSHAKE_MS } from './agent-end.ts';
import type { Channel } from './channel.ts';
import { Exchange, type Mailbox } from './exchange.ts';
import {
  PROTOCOL_VERSION,
  readAgentFrame,
  type AgentReport,
  type Hello,
  type Refusal,
  type Welcome,
} from './frames.ts';

export interface ControllerSide {
  readonly mailbox: Mailbox<AgentReport>;
  readonly heartbeatMs: number;
  readonly redialMs?: number;
  /** Brings the two sequences into line, and returns the last report committed. Throws a Problem to refuse. */
  admit(hello: Hello): Promise<number>;
  linked(): void;
  ended(cause: unknown): void;
}

/** The controller's end of one connection from an agent whose credential has been checked. */
export class ControllerEnd {
  #state: 'new' | 'admitting' | 'linked' | 'ended' = 'new';
  #exchange?: Exchange<AgentReport>;
  readonly #cancelDeadline;

  constructor(
    readonly channel: Channel,
    private readonly side: ControllerSide,
    private readonly clock: Clock,
  ) {
    this.#cancelDeadline = clock.after(HANDSHAKE_MS, () => this.close(new Error('the agent sent no hello')));
    channel.listen({ frame: (text) => this.#receive(text), closed: this.close });
  }

  /** Call when the mailbox may have more to send. */
  wake(): void {
    this.#exchange?.wake();
  }

  /** The agent is told the cause if it is a Problem. */
  readonly close = (cause: unknown): void => {
    if (this.#state === 'ended') return;
    this.#state = 'ended';
    this.#cancelDeadline();
    this.#exchange?.stop();
    if (cause instanceof Problem) {
      const { code, message, remedy } = cause;
      this.channel.send(JSON.stringify({ type: 'refused', code, message, remedy } satisfies Refusal));
    }
    this.channel.close();
    this.side.ended(cause);
  };

  #receive(text: string): void {
    try {
      const frame = readAgentFrame(text);
      if (frame.type === 'batch' && this.#exchange) this.#exchange.receive(frame);
      else if (frame.type === 'hello' && this.#state === 'new') this.#admit(frame).catch(this.close);
      else throw malformed('frame', 'a hello comes first, and once, and nothing follows it before the welcome');
    } catch (error) {
      this.close(error);
    }
  }

  async #admit(hello: Hello): Promise<void> {
    this.#state = 'admitting';
    this.#cancelDeadline();
    if (hello.acknowledged > hello.sent) throw malformed('hello', '"acknowledged" is beyond "sent"');
    const { heartbeatMs, redialMs, mailbox } = this.side;
    const received = await this.side.admit(hello);
    if ((this.#state as string) === 'ended') return;
    this.#state = 'linked';
    this.channel.send(
      JSON.stringify({
        type: 'welcome',
        protocol: PROTOCOL_VERSION,
        received,
        heartbeatMs,
        redialMs,
      } satisfies Welcome),
    );
    const start = { received, peerReceived: hello.received, heartbeatMs };
    this.#exchange = new Exchange(this.channel, mailbox, start, this.clock, this.close);
    this.side.linked();
  }
}
