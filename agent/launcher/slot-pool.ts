import { setImmediate as nextTurn } from 'node:timers/promises';
import { Slot } from './slot.ts';
import type { SlotSettings } from './spawn-slot.ts';

// Slots are cheap to start, and a new one picks up changes to its user's groups.
const MAX_AGE_MS = 60_000;
const MAX_IDLE_MS = 10_000;
// A spool file is deleted only with its slot.
const MAX_SPOOL_BYTES = 1024 * 1024;

interface Spare {
  readonly slot: Slot;
  readonly ready: Promise<void>;
  readonly expiry: NodeJS.Timeout;
}

/** Keeps each user's slots for reuse, and starts one when none is spare. */
export class SlotPool {
  readonly #spares = new Map<string | undefined, Spare[]>();
  readonly #slots = new Set<Slot>();
  #spawnQueue: Promise<unknown> = Promise.resolve();
  #closed = false;

  constructor(private readonly settings: SlotSettings) {}

  async take(user: string | undefined): Promise<Slot> {
    for (let spare; (spare = this.#spares.get(user)?.shift());) {
      clearTimeout(spare.expiry);
      await spare.ready;
      if (spare.slot.waiting) return spare.slot;
      this.retire(spare.slot);
    }
    // A spawn blocks the event loop. One a turn lets heartbeats and kills through when hundreds are due.
    await (this.#spawnQueue = this.#spawnQueue.then(() => nextTurn()));
    if (this.#closed) throw new Error('the agent is stopping');
    const slot = new Slot(user, this.settings);
    this.#slots.add(slot);
    await slot.start().catch((error: unknown) => {
      this.#slots.delete(slot);
      throw error;
    });
    return slot;
  }

  /** Takes back a slot whose job left nothing behind. `offset` is where that job's end marker stops. */
  reuse(slot: Slot, offset: number): void {
    const wornOut = offset > MAX_SPOOL_BYTES || performance.now() - slot.createdAt > MAX_AGE_MS;
    if (wornOut || slot.closed || this.#closed) {
      this.retire(slot);
      return;
    }
    const spares = this.#spares.get(slot.user) ?? [];
    const expire = (): void => {
      spares.splice(spares.indexOf(spare), 1);
      this.retire(slot);
    };
    const spare = { slot, ready: slot.next(offset), expiry: setTimeout(expire, MAX_IDLE_MS) };
    spares.push(spare);
    this.#spares.set(slot.user, spares);
  }

  retire(slot: Slot): void {
    this.#slots.delete(slot);
    slot.retire();
  }

  hasSession(session: number): boolean {
    for (const slot of this.#slots) if (slot.session === session) return true;
    return false;
  }

  /** Ends the spare slots, and leaves the busy ones to finish. */
  close(): void {
    this.#closed = true;
    for (const { slot, expiry } of [...this.#spares.values()].flat()) {
      clearTimeout(expiry);
      this.retire(slot);
    }
    this.#spares.clear();
    for (const slot of this.#slots) slot.disconnect();
  }
}
