import type { CancelTimer, Clock } from '../../host/clock.ts';
import { malformed } from '../schema-check.ts';
import { takeUpTo, type Channel } from './channel.ts';
import { MAX_BATCH, MAX_TROUBLE_LENGTH, WINDOW, type Batch } from './frames.ts';

/** One end's durable side of the link. */
export interface Mailbox<Incoming> {
  /** Committed messages as JSON text, in order, starting after `after`. */
  read(after: number, limit: number): Promise<readonly { seq: number; text: string }[]>;
  /** The peer has stored everything up to `through`. */
  release(through: number): void;
  /** Resolves once the messages are committed. Some may have come before, over an earlier connection. */
  store(first: number, messages: readonly Incoming[]): Promise<void>;
  /** Why this end cannot work at present. It rides on heartbeats, since the cause may be that nothing can be stored. */
  trouble?(): string | undefined;
  hearTrouble?(trouble: string | undefined): void;
}

export interface ExchangeStart {
  /** The last message that each end has committed. */
  readonly received: number;
  readonly peerReceived: number;
  readonly heartbeatMs: number;
}

/** The peer is given up after this many heartbeat periods of silence. */
const MISSED_HEARTBEATS = 4;
// An acknowledgement waits this long for a message to ride with.
const ACK_DELAY_MS = 25;
// Small messages share a frame up to this many characters.
const FRAME_TARGET = 512 * 1024;

/** Sequences, acknowledges and keeps alive one connection. Both ends run it after the handshake. */
export class Exchange<Incoming> {
  #sent: number;
  #acknowledged: number;
  #taken: number;
  #stored: number;
  #pump: 'idle' | 'reading' | 'read-again' = 'idle';
  #silentPeriods = 0;
  #bytesAtLastBeat = 0;
  #cancelBeat: CancelTimer;
  #cancelAck?: CancelTimer;
  #stopped = false;

  constructor(
    private readonly channel: Channel,
    private readonly mailbox: Mailbox<Incoming>,
    private readonly start: ExchangeStart,
    private readonly clock: Clock,
    /** Called once, if the exchange cannot go on. The caller closes the channel. */
    private readonly onFailure: (cause: unknown) => void,
  ) {
    this.#sent = this.#acknowledged = start.peerReceived;
    this.#taken = this.#stored = start.received;
    this.#cancelBeat = clock.after(start.heartbeatMs, this.#beat);
    mailbox.release(start.peerReceived);
    this.wake();
  }

  /** Throws if the peer has broken the sequence. */
  receive({ ack, first, messages, trouble }: Batch<Incoming>): void {
    if (trouble !== undefined) this.mailbox.hearTrouble?.(trouble ?? undefined);
    const last = first + messages.length - 1;
    if (ack > this.#sent) throw malformed('frame', `it acknowledges message ${ack}, and only ${this.#sent} were sent`);
    if (first > this.#taken + 1) throw malformed('frame', `message ${this.#taken + 1} is missing before ${first}`);
    if (last > this.#stored + WINDOW) throw malformed('frame', `more than ${WINDOW} messages are unacknowledged`);
    if (last > this.#taken) {
      const fresh = messages.slice(this.#taken + 1 - first);
      this.mailbox.store(this.#taken + 1, fresh).then(() => this.#acknowledgeSoon(last), this.#fail);
      this.#taken = last;
    }
    if (ack > this.#acknowledged) {
      const wasFull = this.#sent - this.#acknowledged >= WINDOW;
      this.#acknowledged = ack;
      this.mailbox.release(ack);
      if (wasFull) this.wake();
    }
  }

  /** Call when the mailbox may have more to send. */
  wake(): void {
    if (this.#pump === 'idle') this.#sendWaiting().catch(this.#fail);
    else this.#pump = 'read-again';
  }

  stop(): void {
    this.#stopped = true;
    this.#cancelBeat();
    this.#cancelAck?.();
  }

  async #sendWaiting(): Promise<void> {
    for (let more = true; more;) {
      const limit = Math.min(MAX_BATCH, WINDOW - (this.#sent - this.#acknowledged));
      if (limit === 0 || this.#stopped) break;
      this.#pump = 'reading';
      const waiting = await this.mailbox.read(this.#sent, limit);
      if (waiting[0] && waiting[0].seq !== this.#sent + 1)
        throw new Error(`message ${this.#sent + 1} is not in the outbox`);
      for (const texts = waiting.map(({ text }) => text); texts.length > 0;) this.#send(takeUpTo(texts, FRAME_TARGET));
      more = waiting.length === limit || (this.#pump as string) === 'read-again';
    }
    this.#pump = 'idle';
  }

  #send(texts: readonly string[], extra = ''): void {
    if (this.#stopped) return;
    this.#cancelAck?.();
    this.#cancelAck = undefined;
    const first = this.#sent + 1;
    this.#sent += texts.length;
    this.channel.send(
      `{"type":"batch","ack":${this.#stored},"first":${first},"messages":[${texts.join(',')}]${extra}}`,
    );
  }

  #acknowledgeSoon(through: number): void {
    this.#stored = Math.max(this.#stored, through);
    if (!this.#stopped) this.#cancelAck ??= this.clock.after(ACK_DELAY_MS, () => this.#send([]));
  }

  // Counts periods rather than time, so that a pause of our own is not blamed on the peer.
  readonly #beat = (): void => {
    const bytes = this.channel.bytesReceived();
    this.#silentPeriods = bytes === this.#bytesAtLastBeat ? this.#silentPeriods + 1 : 0;
    this.#bytesAtLastBeat = bytes;
    if (this.#silentPeriods >= MISSED_HEARTBEATS) {
      this.#fail(new Error(`nothing was heard for ${MISSED_HEARTBEATS} heartbeats`));
      return;
    }
    this.#cancelBeat = this.clock.after(this.start.heartbeatMs, this.#beat);
    this.#send([], `,"trouble":${JSON.stringify(this.mailbox.trouble?.()?.slice(0, MAX_TROUBLE_LENGTH) ?? null)}`);
  };

  readonly #fail = (cause: unknown): void => {
    if (this.#stopped) return;
    this.stop();
    this.onFailure(cause);
  };
}
