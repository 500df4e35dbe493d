import { asApiError, request, type ApiError } from '../api.ts';
import { pause, whenVisible } from '../live.ts';
import { Store } from '../store.ts';

/** A page never holds more than two of these, however long the log is. */
const PAGE_BYTES = 128 * 1024;
const POLL_MS = 500;

export interface Stretch {
  readonly start: number;
  readonly bytes: Uint8Array;
  /** Of the whole log; undefined until that is known. */
  readonly size?: number;
  /** Output that is still on the agent. */
  readonly missing: number;
  /** Where to scroll to. A new object means a new jump. */
  readonly target: { readonly offset: number | 'end' };
  readonly error?: ApiError;
}

/** The part of one attempt's log that is shown, read by byte ranges. */
export class LogWindow {
  readonly stretch = new Store<Stretch>({ start: 0, bytes: new Uint8Array(), missing: 0, target: { offset: 'end' } });
  /** The reader is at the end, and wants to stay there. */
  follows = true;
  mayGrow = true;
  #turn = 0;
  #isSeeking = false;

  constructor(private readonly path: string) {}

  async watch(signal: AbortSignal): Promise<void> {
    let wasGrowing = this.mayGrow;
    await this.seek('end');
    // One more look after the job has ended, and as many as it takes for the rest of its output to come.
    while (!signal.aborted && (wasGrowing || this.#lacksSome)) {
      await pause(POLL_MS).then(whenVisible);
      wasGrowing = this.mayGrow || this.#isSeeking;
      if (!this.#isSeeking) await this.#extend();
    }
  }

  get #lacksSome(): boolean {
    const { start, bytes, size = 0, missing, error } = this.stretch.value;
    return error ? error.status === 0 : missing > 0 || (this.follows && start + bytes.length < size);
  }

  /** Shows the pages around an offset. */
  async seek(offset: number | 'end'): Promise<void> {
    [this.follows, this.#isSeeking] = [offset === 'end', true];
    const from = offset === 'end' ? 0 : Math.max(0, offset - PAGE_BYTES);
    await this.#read(offset === 'end' ? `-${PAGE_BYTES}` : `${from}-${offset + PAGE_BYTES - 1}`, (got) => ({
      ...got,
      target: { offset },
    }));
  }

  async #extend(): Promise<void> {
    const { start, bytes, size = Infinity } = this.stretch.value;
    const end = start + bytes.length;
    if (this.follows && size - end > PAGE_BYTES) return this.seek('end');
    const room = this.follows ? PAGE_BYTES : Math.max(0, 2 * PAGE_BYTES - bytes.length);
    // With no room, one byte is enough to learn the size.
    await this.#read(`${end}-${end + Math.max(1, room) - 1}`, ({ bytes: more, size: whole, missing }) => {
      if (room === 0 || more.length === 0) return { size: whole, missing };
      const joined = new Uint8Array(bytes.length + more.length);
      joined.set(bytes);
      joined.set(more, bytes.length);
      const excess = joined.length > 2 * PAGE_BYTES ? joined.length - PAGE_BYTES : 0;
      return { start: start + excess, bytes: joined.subarray(excess), size: whole, missing };
    });
  }

  async #read(range: string, take: (got: Omit<Stretch, 'target'>) => Partial<Stretch>): Promise<void> {
    const turn = ++this.#turn;
    const changes = await this.#fetch(range).then(take, (error: unknown) => ({ error: asApiError(error) }));
    // A later jump has overtaken it.
    if (turn !== this.#turn) return;
    this.#isSeeking = false;
    const next = { ...this.stretch.value, error: undefined, ...changes };
    const isSame = Object.entries(next).every(([key, value]) => this.stretch.value[key as keyof Stretch] === value);
    if (!isSame) this.stretch.set(next);
  }

  async #fetch(range: string): Promise<Omit<Stretch, 'target'>> {
    const response = await request(this.path, { headers: { range: `bytes=${range}` } });
    const [, start, size = '0'] = /(?:(\d+)-\d+|\*)\/(\d+)/.exec(response.headers.get('content-range') ?? '') ?? [];
    const missing = Number(response.headers.get('x-outrider-missing-bytes'));
    return {
      start: Number(start ?? size),
      size: Number(size),
      missing,
      bytes: new Uint8Array(await response.arrayBuffer()),
    };
  }
}
