import { EventEmitter } from 'node:events';
import { pause, type Clock } from '../../host/clock.ts';
import type { Log } from '../../host/daemon-log.ts';
import { messageOf, Problem } from '../../workload/problem.ts';
import { AgentEnd, type AgentSide } from './agent-end.ts';
import type { Channel } from './channel.ts';

export interface Dialler {
  dial(abort: AbortSignal): Promise<{ channel: Channel; url: string }>;
  /** The last channel opened, and then carried no handshake: another way should be tried first. */
  provedUseless(): void;
  /** Whether a better way than the present one has become possible. */
  canImprove(abort: AbortSignal): Promise<boolean>;
}

const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 5000;
// Only an operator can mend a refused credential.
const REFUSED_RETRY_MS = 60_000;
// A link that dies sooner than this counts as another failure, so that a fault after the handshake cannot spin.
const STABLE_MS = 1000;
const REVIEW_MS = 5 * 60_000;
const REMINDER_MS = 5 * 60_000;

/** Keeps an agent connected for as long as it runs. */
export class LinkKeeper extends EventEmitter<{ linked: []; unlinked: [] }> {
  readonly #stopping = new AbortController();
  #end?: AgentEnd;
  #redialMs = 0;
  #complaint?: { text: string; at: number };

  constructor(
    private readonly dialler: Dialler,
    private readonly side: AgentSide,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {
    super();
  }

  async run(): Promise<void> {
    const { signal } = this.#stopping;
    for (let delay = FIRST_RETRY_MS; ; delay = Math.min(delay * 2, LONGEST_RETRY_MS)) {
      const { cause, linkedMs } = await this.#connect();
      if (signal.aborted) return;
      if (linkedMs > STABLE_MS) delay = FIRST_RETRY_MS;
      this.#complain(cause);
      this.emit('unlinked');
      const refused = cause instanceof Problem && cause.code === 'unauthorized';
      // Jitter spreads the return of a whole fleet after a controller's restart.
      const own = (refused ? REFUSED_RETRY_MS : delay) * (0.5 + Math.random() / 2);
      await pause(Math.max(own, this.#redialMs * Math.random()), signal, this.clock);
    }
  }

  /** Call when the mailbox may have more to send. */
  wake(): void {
    this.#end?.wake();
  }

  stop(): void {
    this.#stopping.abort();
    this.#end?.close(new Error('the agent is stopping'));
  }

  async #connect(): Promise<{ cause: unknown; linkedMs: number }> {
    let linkedAt: number | undefined;
    try {
      this.#stopping.signal.throwIfAborted();
      const { channel, url } = await this.dialler.dial(this.#stopping.signal);
      this.#end = new AgentEnd(channel, this.side, this.clock, ({ redialMs = 0 }) => {
        this.#redialMs = redialMs;
        linkedAt = this.clock.elapsed();
        this.#complaint = undefined;
        this.log.info({ controller: url, transport: channel.transport }, 'Linked to the controller');
        this.emit('linked');
      });
      if (this.#stopping.signal.aborted) this.stop();
      const cause = await this.#untilEnded(this.#end);
      if (linkedAt === undefined && !(cause instanceof Problem)) this.dialler.provedUseless();
      return { cause, linkedMs: linkedAt === undefined ? 0 : this.clock.elapsed() - linkedAt };
    } catch (cause) {
      return { cause, linkedMs: 0 };
    }
  }

  async #untilEnded(end: AgentEnd): Promise<unknown> {
    const over = new AbortController();
    void end.ended.then(() => over.abort());
    for (;;) {
      await pause(REVIEW_MS, over.signal, this.clock);
      if (over.signal.aborted) return end.ended;
      if (await this.dialler.canImprove(over.signal)) end.close(new Error('WebSocket works again'));
    }
  }

  #complain(error: unknown): void {
    const [text, at] = [messageOf(error), this.clock.elapsed()];
    if (this.#complaint?.text === text && at - this.#complaint.at < REMINDER_MS) return;
    this.#complaint = { text, at };
    const remedy = error instanceof Problem ? error.remedy : undefined;
    this.log.warn({ cause: text, remedy }, 'No link to the controller; jobs run on, and the agent keeps trying');
  }
}
