import { pause } from '../../host/clock.ts';
import type { Log } from '../../host/daemon-log.ts';
import { messageOf } from '../../workload/problem.ts';
import type { Engine } from '../engine/engine.ts';
import type { RaisedAlert } from './alert.ts';
import { letterOf, type Digest } from './digest.ts';
import { digestOf, dueAlerts, settleRound, type Round } from './queue.ts';
import { digestMs, type Email, type ReceiverSettings, type Webhook } from './receiver-settings.ts';
import { sendEmail } from './send-email.ts';
import { BadAnswer, sendWebhook } from './send-webhook.ts';
import { oneLine } from './wording.ts';

// A dead receiver costs one try for its whole queue, so the longest wait can be short.
const RETRY_MS = { first: 1000, longest: 60_000, longestAsked: 900_000, longestRefused: 900_000 };
// They share a commit, and so are the most that a crash can repeat.
const WEBHOOKS_A_ROUND = 20;
// These answers may be about the one alert, which must not keep the rest waiting.
const REFUSALS = [400, 413, 422, 500];

/** Delivers one receiver's queue, one message at a time, and outside the engine's turns. */
export class Courier {
  readonly #stopping = new AbortController();
  #resting = new AbortController();
  #running?: Promise<void>;
  #failures = 0;

  constructor(
    private readonly engine: Engine,
    private readonly id: string,
    private readonly settings: ReceiverSettings,
    private readonly log: Log,
    private readonly onTry: (succeeded: boolean) => void,
  ) {}

  /** Call after a commit. */
  wake(): void {
    if (this.#hasWork()) this.#running ??= this.#run();
  }

  /** Sends one alert past the queue. If that works, the queue need not wait out its back-off. */
  async test(alert: RaisedAlert): Promise<string | undefined> {
    const { webhook, email } = this.settings;
    try {
      if (webhook) await sendWebhook(webhook, this.settings, alert, this.#stopping.signal);
      const error = email && (await this.#mail(email, { shown: [alert], counts: [{ kind: alert.kind, count: 1 }] }));
      if (this.#failures > 0) this.#resting.abort();
      return error;
    } catch (error) {
      return describe(error);
    }
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    this.#resting.abort();
    await this.#running;
  }

  #hasWork(): boolean {
    return !this.#stopping.signal.aborted && (this.engine.state.alerts.receivers.get(this.id)?.queued ?? 0) > 0;
  }

  async #run(): Promise<void> {
    const { webhook, email } = this.settings;
    do {
      try {
        if (webhook) await this.#postRound(webhook);
        if (email) await this.#mailRound(email);
      } catch (error) {
        this.log.error({ receiver: this.settings.name, cause: messageOf(error) }, 'Cannot read the alert queue');
        await this.#rest(RETRY_MS.longest);
      }
    } while (this.#hasWork());
    this.#running = undefined;
  }

  async #postRound(webhook: Webhook): Promise<void> {
    const { store, clock } = this.engine;
    const due = await dueAlerts(store, this.id, clock.now(), WEBHOOKS_A_ROUND);
    if (due.length === 0) return this.#rest(RETRY_MS.first);
    const delivered: number[] = [];
    for (const { position, refusals, alert } of due) {
      try {
        await sendWebhook(webhook, this.settings, alert, this.#stopping.signal);
        delivered.push(position);
        this.#succeeded();
      } catch (error) {
        const { status = 0, retryAfterMs = 0 } = error instanceof BadAnswer ? error : {};
        const dueAt = REFUSALS.includes(status) ? clock.now() + backOff(refusals, RETRY_MS.longestRefused) : undefined;
        const failed = { position, raisedAt: alert.at, dueAt };
        return this.#failed({ delivered, failed, error: describe(error) }, retryAfterMs);
      }
    }
    return this.#settle({ delivered });
  }

  async #mailRound(email: Email): Promise<void> {
    const { store, clock, state } = this.engine;
    const sinceLastMs = clock.now() - (state.alerts.receivers.get(this.id)?.progress.lastDeliveredAt ?? 0);
    await this.#rest(digestMs(email) - Math.max(0, sinceLastMs));
    const digest = await digestOf(store, this.id);
    const [oldest] = digest.shown;
    if (oldest === undefined || this.#stopping.signal.aborted) return this.#rest(RETRY_MS.first);
    try {
      const error = await this.#mail(email, digest);
      this.#succeeded();
      await this.#settle({ delivered: { through: digest.through }, error });
    } catch (error) {
      await this.#failed({ failed: { position: digest.through, raisedAt: oldest.at }, error: describe(error) }, 0);
    }
  }

  /** Returns a complaint if only some of the addresses were taken. */
  async #mail(email: Email, digest: Digest): Promise<string | undefined> {
    const { ca, consoleUrl } = this.settings;
    const refused = await sendEmail(email, ca, letterOf(digest, consoleUrl), this.#stopping.signal);
    return refused.length > 0 ? `the SMTP server refused ${refused.join(', ')}` : undefined;
  }

  #succeeded(): void {
    this.#failures = 0;
    this.onTry(true);
  }

  async #failed(round: Round, askedMs: number): Promise<void> {
    if (this.#stopping.signal.aborted) return this.#settle({ delivered: round.delivered });
    if (this.#failures === 0)
      this.log.warn({ receiver: this.settings.name, cause: round.error }, 'Cannot deliver alerts; will keep trying');
    this.onTry(false);
    const waitMs = backOff(this.#failures++, RETRY_MS.longest);
    await this.#settle(round);
    return this.#rest(Math.max(waitMs, Math.min(askedMs, RETRY_MS.longestAsked)));
  }

  /** While the store cannot be written, sending on would only repeat the same alerts. */
  async #settle(round: Round): Promise<void> {
    for (;;) {
      try {
        await this.engine.run((turn) => settleRound(turn, this.id, round));
        return;
      } catch {
        if (this.#stopping.signal.aborted) return;
        await this.#rest(5 * RETRY_MS.first);
      }
    }
  }

  async #rest(ms: number): Promise<void> {
    if (ms <= 0 || this.#stopping.signal.aborted) return;
    this.#resting = new AbortController();
    await pause(ms, this.#resting.signal, this.engine.clock);
  }
}

function backOff(failures: number, longestMs: number): number {
  return Math.round(Math.min(RETRY_MS.first * 2 ** failures, longestMs) * (0.75 + Math.random() / 4));
}

function describe(error: unknown): string {
  return oneLine(messageOf(error)).slice(0, 300);
}
