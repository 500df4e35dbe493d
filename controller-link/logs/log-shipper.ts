import { pause, type Clock } from '../../host/clock.ts';
import type { Log } from '../../host/daemon-log.ts';
import type { AttemptId } from '../../workload/ids.ts';
import { messageOf, Problem } from '../../workload/problem.ts';
import { MAX_PIECES, type LogPiece, type LogReceipt } from './log-batch.ts';

/** An attempt's output as it stands on the agent. */
export interface LogSource {
  readonly attempt: AttemptId;
  readonly size: number;
  /** There will be no more. */
  readonly ended: boolean;
  /** Fills the buffer from an offset. Returns fewer bytes only if the rest no longer exists; throws if it cannot tell. */
  read(into: Buffer, offset: number): number;
}

export interface LogShelf {
  /** Ended logs that the collector has not confirmed. */
  owed(limit: number): Promise<LogSource[]>;
  shipped(attempt: AttemptId): void;
}

export type Collect = (pieces: readonly LogPiece[], abort: AbortSignal) => Promise<LogReceipt>;

interface Shipment {
  source: LogSource;
  stored: number;
  unreadableSince?: number;
}

// Lets a short job finish, so that its log travels whole, in the company of others.
const GATHER_MS = 20;
// A request should take well under a second, or one large log would keep the others waiting on a slow link.
const BUDGET = { least: 64 * 1024, most: 4 * 1024 * 1024, quickMs: 250, slowMs: 1000 };
const RETRY_MS = { first: 100, longest: 5000, refused: 60_000 };
const UNREADABLE_MS = { retry: 2000, giveUp: 15 * 60_000 };
// Further ended logs wait on the shelf, so that a long outage costs no memory.
const MAX_ENDED_IN_MEMORY = 1000;

/** Sends logs to the collector, one request at a time, sharing each request among the logs that have bytes waiting. */
export class LogShipper {
  readonly #shipments = new Map<AttemptId, Shipment>();
  readonly #due = new Set<Shipment>();
  readonly #stopping = new AbortController();
  #waiting = new AbortController();
  #request?: { sentAt: number; abort: AbortController };
  #shelfHasMore = true;
  #busy = false;
  #budget = BUDGET.least;
  #buffer?: Buffer;

  constructor(
    private readonly shelf: LogShelf,
    private readonly collect: Collect,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {}

  offer(source: LogSource): void {
    const known = this.#shipments.get(source.attempt);
    if (source.ended && this.#due.size >= MAX_ENDED_IN_MEMORY) {
      if (known) this.#forget(known);
      this.#shelfHasMore = true;
    } else {
      // After a restart the offset is unknown. The collector's first answer corrects it.
      const shipment = Object.assign(known ?? { stored: 0 }, { source });
      this.#shipments.set(source.attempt, shipment);
      this.#due.add(shipment);
    }
    this.#start();
  }

  /** `owedBytes` is the whole size of the ended logs on the shelf, of which only some are in memory. */
  unshippedBytes(owedBytes: number): number {
    let [running, ended] = [0, owedBytes];
    for (const { source, stored } of this.#shipments.values()) {
      if (source.ended) ended -= stored;
      else running += Math.max(0, source.size - stored);
    }
    return running + Math.max(0, ended);
  }

  /** Call when the controller is known to be back. */
  retryNow(): void {
    // It may have gone to a controller that has stalled, and that the link has now left.
    if (this.#request && this.clock.elapsed() - this.#request.sentAt > BUDGET.slowMs) this.#request.abort.abort();
    this.#waiting.abort();
    this.#start();
  }

  stop(): void {
    this.#stopping.abort();
    this.#request?.abort.abort();
    this.#waiting.abort();
  }

  #start(): void {
    if (this.#busy) return;
    this.#busy = true;
    void this.#shipAll();
  }

  async #shipAll(): Promise<void> {
    const { signal } = this.#stopping;
    for (let failures = 0, delay = GATHER_MS; !signal.aborted && (this.#due.size > 0 || this.#shelfHasMore);) {
      if (delay > 0) await pause(delay, (this.#waiting = new AbortController()).signal, this.clock);
      try {
        signal.throwIfAborted();
        delay = (await this.#shipOnce()) ? 0 : GATHER_MS;
        failures = 0;
      } catch (error) {
        if (failures === 0 && !this.#stopping.signal.aborted)
          this.log.warn({ cause: messageOf(error) }, 'Cannot ship logs; will keep trying');
        const refused = error instanceof Problem && error.code === 'unauthorized';
        delay = refused ? RETRY_MS.refused : Math.min(RETRY_MS.first * 2 ** failures, RETRY_MS.longest);
        failures += 1;
        this.#budget = BUDGET.least;
      }
    }
    this.#buffer = undefined;
    this.#busy = false;
  }

  /** Returns whether the request was full. */
  async #shipOnce(): Promise<boolean> {
    if (this.#shelfHasMore && this.#due.size < MAX_PIECES) await this.#restock();
    const cargo = this.#load();
    if (cargo.size === 0) return false;
    this.#stopping.signal.throwIfAborted();
    const { sentAt, abort } = (this.#request = { sentAt: this.clock.elapsed(), abort: new AbortController() });
    const { stored } = await this.collect([...cargo.values()], abort.signal).finally(() => (this.#request = undefined));
    if (stored.length !== cargo.size) throw new Error('the collector did not answer for every log');
    [...cargo].forEach(([shipment, piece], index) => this.#settle(shipment, piece, stored[index] ?? null));

    const full = [...cargo.values()].reduce((sum, { bytes }) => sum + bytes.length, 0) >= this.#budget / 2;
    const tookMs = this.clock.elapsed() - sentAt;
    if (tookMs > BUDGET.slowMs) this.#budget = Math.max(this.#budget / 2, BUDGET.least);
    else if (full && tookMs < BUDGET.quickMs) this.#budget = Math.min(this.#budget * 2, BUDGET.most);
    return full || cargo.size === MAX_PIECES;
  }

  async #restock(): Promise<void> {
    const owed = await this.shelf.owed(MAX_ENDED_IN_MEMORY / 2);
    this.#shelfHasMore = owed.length === MAX_ENDED_IN_MEMORY / 2;
    for (const source of owed) this.offer(source);
  }

  #load(): Map<Shipment, LogPiece> {
    const backlog = ({ source, stored }: Shipment): number => Math.max(0, source.size - stored);
    // Smallest first: what they leave of their share goes to the large ones.
    const chosen = [...this.#due].slice(0, MAX_PIECES).sort((a, b) => backlog(a) - backlog(b));
    if (this.#buffer === undefined || this.#buffer.length < this.#budget)
      this.#buffer = Buffer.allocUnsafe(this.#budget);
    let free = this.#buffer.subarray(0, this.#budget);
    const cargo = new Map<Shipment, LogPiece>();
    for (const shipment of chosen) {
      const { source, stored: offset } = shipment;
      const wanted = Math.min(backlog(shipment), Math.floor(free.length / (chosen.length - cargo.size)));
      const length = this.#read(shipment, free.subarray(0, wanted));
      if (length === undefined) continue;
      const last = source.ended && (length < wanted || offset + length >= source.size);
      cargo.set(shipment, { attempt: source.attempt, offset, last, bytes: free.subarray(0, length) });
      free = free.subarray(length);
    }
    return cargo;
  }

  /** A log that cannot be read is set aside for a while, so that it neither holds up the others nor passes for empty. */
  #read(shipment: Shipment, into: Buffer): number | undefined {
    const { source, stored, unreadableSince } = shipment;
    try {
      const length = source.read(into, stored);
      shipment.unreadableSince = undefined;
      return length;
    } catch (error) {
      const now = this.clock.elapsed();
      if (now - (unreadableSince ?? now) > UNREADABLE_MS.giveUp) return 0;
      if (unreadableSince === undefined)
        this.log.warn({ attempt: source.attempt, cause: messageOf(error) }, 'Cannot read a log');
      shipment.unreadableSince ??= now;
      this.#due.delete(shipment);
      this.clock.after(UNREADABLE_MS.retry, () => {
        if (this.#shipments.has(source.attempt)) this.offer(shipment.source);
      });
      return undefined;
    }
  }

  #settle(shipment: Shipment, { offset, bytes, last }: LogPiece, stored: number | null): void {
    const { attempt, ended, size } = shipment.source;
    if (stored === null ? ended : last && stored >= offset + bytes.length) {
      this.#forget(shipment);
      this.shelf.shipped(attempt);
    } else if (this.#due.delete(shipment) && stored !== null) {
      // An empty piece of a running job's log means that its file has gone; its end will settle the matter.
      const stuck = bytes.length === 0 && stored === offset;
      shipment.stored = stored;
      if (ended || (stored < size && !stuck)) this.#due.add(shipment);
    }
  }

  #forget(shipment: Shipment): void {
    this.#shipments.delete(shipment.source.attempt);
    this.#due.delete(shipment);
  }
}
