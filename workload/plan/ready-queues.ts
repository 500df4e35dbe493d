import { KeyedQueue } from './keyed-queue.ts';

/** What decides who goes first: the higher priority, then the earlier deadline, then the longer wait. */
export interface Rank {
  readonly priority: number;
  readonly deadline: number;
}

export interface ReadyEntry<Id> extends Rank {
  readonly id: Id;
  readonly queue: string;
  readonly arrival: number;
}

export function byRank<Id>(a: ReadyEntry<Id>, b: ReadyEntry<Id>): number {
  return b.priority - a.priority || a.deadline - b.deadline || a.arrival - b.arrival;
}

/** What is free to start. All entries of one queue need the same things, so if its first cannot start, none can. */
export class ReadyQueues<Id> {
  readonly #queues = new Map<string, KeyedQueue<ReadyEntry<Id>>>();
  readonly #entries = new Map<Id, ReadyEntry<Id>>();
  #arrivals = 0;

  /** An entry that is already there keeps its place among its equals. */
  put(id: Id, queue: string, { priority, deadline }: Rank): void {
    const entry = { id, queue, priority, deadline, arrival: this.#entries.get(id)?.arrival ?? this.#arrivals++ };
    this.remove(id);
    const entries = this.#queues.get(queue) ?? new KeyedQueue<ReadyEntry<Id>>(byRank);
    entries.put(entry);
    this.#queues.set(queue, entries);
    this.#entries.set(id, entry);
  }

  remove(id: Id): void {
    const entry = this.#entries.get(id);
    if (entry) this.#queues.get(entry.queue)?.remove(id);
    this.#entries.delete(id);
  }

  heads(): ReadyEntry<Id>[] {
    return [...this.#queues.keys()].flatMap((queue) => this.head(queue) ?? []);
  }

  head(queue: string): ReadyEntry<Id> | undefined {
    const entry = this.#queues.get(queue)?.first();
    if (entry === undefined) this.#queues.delete(queue);
    return entry;
  }
}
