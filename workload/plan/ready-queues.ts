import TinyQueue from 'tinyqueue';
import type { JobId } from '../ids.ts';

export interface ReadyEntry {
  readonly id: JobId;
  /** Lower goes first. */
  readonly rank: number;
}

/** The READY jobs of each workstation, longest waiting first. */
export class ReadyQueues {
  readonly #queues = new Map<string, TinyQueue<ReadyEntry>>();
  // A heap cannot remove from its middle: an entry counts only while it is the one listed here.
  readonly #current = new Map<JobId, ReadyEntry>();
  #nextRank = 0;

  add(workstation: string, id: JobId): void {
    const entry = { id, rank: this.#nextRank++ };
    const queue = this.#queues.get(workstation) ?? new TinyQueue<ReadyEntry>([], (a, b) => a.rank - b.rank);
    queue.push(entry);
    this.#queues.set(workstation, queue);
    this.#current.set(id, entry);
  }

  remove(id: JobId): void {
    this.#current.delete(id);
  }

  /** The first job of every workstation that has one. */
  heads(): { workstation: string; entry: ReadyEntry }[] {
    return [...this.#queues.keys()].flatMap((workstation) => {
      const entry = this.head(workstation);
      return entry ? [{ workstation, entry }] : [];
    });
  }

  head(workstation: string): ReadyEntry | undefined {
    const queue = this.#queues.get(workstation);
    for (let entry; (entry = queue?.peek()); queue?.pop()) {
      if (this.#current.get(entry.id) === entry) return entry;
    }
    this.#queues.delete(workstation);
    return undefined;
  }
}
