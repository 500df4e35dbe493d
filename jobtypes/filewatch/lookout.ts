import type { CancelTimer, Clock } from '../../host/clock.ts';
import { messageOf } from '../../workload/problem.ts';
import { listenTo } from './hints.ts';
import type { Observer, Seen, Selection, Sight } from './sight.ts';

export interface Watch {
  readonly selection: Selection;
  readonly intervalMs: number;
  /** No notifications. */
  readonly poll?: boolean;
}

/** May return in how many milliseconds it wants another scan, if that is sooner than the interval. */
export type SightHandler = (sight: Sight) => number | undefined;

// A file that is being written gives thousands of hints, and a large folder is slow to scan.
const LEAST_GAP_MS = 50;
const GAP_FACTOR = 3;

/** Scans at once, at every interval, and soon after each hint. The scans are the truth. */
export class Lookout {
  readonly #listening = new Map<string, () => void>();
  #names?: readonly string[];
  #cancel?: CancelTimer;
  #dueAt = Infinity;
  #restUntil = 0;
  #state: 'idle' | 'scanning' | 'stopped' = 'idle';
  #isHinted = false;

  constructor(
    private readonly watch: Watch,
    private readonly observer: Observer,
    private readonly clock: Clock,
    private readonly onSight: SightHandler,
    private lastPlace?: string,
  ) {
    this.#scanIn(0);
  }

  stop(): void {
    this.#state = 'stopped';
    this.#cancel?.();
    for (const stop of this.#listening.values()) stop();
    this.#listening.clear();
  }

  readonly #hint = (name: string | null): void => {
    if (name !== null && this.#names?.includes(name) === false) return;
    if (this.#state === 'scanning') this.#isHinted = true;
    else this.#scanIn(this.#restUntil - this.clock.elapsed());
  };

  #scanIn(ms: number): void {
    const at = this.clock.elapsed() + Math.max(0, ms);
    if (this.#state !== 'idle' || at >= this.#dueAt) return;
    this.#cancel?.();
    this.#dueAt = at;
    this.#cancel = this.clock.after(Math.max(0, ms), () => void this.#scan());
  }

  async #scan(): Promise<void> {
    const startedAt = this.clock.elapsed();
    [this.#state, this.#dueAt, this.#isHinted] = ['scanning', Infinity, false];
    const sight = await this.observer(this.watch.selection, this.lastPlace).catch((error: unknown): Sight => ({
      kind: 'unreachable',
      cause: messageOf(error),
    }));
    if ((this.#state as string) === 'stopped') return;
    const now = this.clock.elapsed();
    this.#restUntil = now + Math.min(this.watch.intervalMs, Math.max(LEAST_GAP_MS, (now - startedAt) * GAP_FACTOR));
    if (sight.kind === 'seen') this.#follow(sight);
    const isHinted = this.#isHinted as boolean;
    this.#state = 'idle';
    this.#scanIn(Math.min(this.watch.intervalMs, this.onSight(sight) ?? Infinity));
    if (isHinted) this.#hint(null);
  }

  #follow({ files, place, folders, names }: Seen): void {
    this.lastPlace = files.size > 0 ? place : undefined;
    if (this.watch.poll) return;
    this.#names = names;
    const wanted = new Map([...folders].map(([folder, identity]) => [`${identity} ${folder}`, { folder, identity }]));
    for (const [key, stop] of this.#listening) if (!wanted.has(key) && this.#listening.delete(key)) stop();
    for (const [key, { folder, identity }] of wanted) {
      if (this.#listening.has(key)) continue;
      this.#listening.set(key, listenTo(folder, identity, this.#hint));
      // Something may have happened between the scan and now.
      this.#isHinted = true;
    }
  }
}
