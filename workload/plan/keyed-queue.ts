import TinyQueue from 'tinyqueue';

/** A priority queue in which each id has at most one entry, which can be replaced or removed. */
export class KeyedQueue<Entry extends { readonly id: unknown }> {
  // A heap cannot remove from its middle: an entry counts only while it is the one listed here.
  readonly #current = new Map<Entry['id'], Entry>();
  #heap: TinyQueue<Entry>;

  constructor(private readonly compare: (a: Entry, b: Entry) => number) {
    this.#heap = new TinyQueue([], compare);
  }

  get(id: Entry['id']): Entry | undefined {
    return this.#current.get(id);
  }

  put(entry: Entry): void {
    this.#current.set(entry.id, entry);
    if (this.#heap.length < 2 * this.#current.size + 100) this.#heap.push(entry);
    else this.#heap = new TinyQueue([...this.#current.values()], this.compare);
  }

  remove(id: Entry['id']): void {
    this.#current.delete(id);
  }

  first(): Entry | undefined {
    for (let entry; (entry = this.#heap.peek()); this.#heap.pop()) {
      if (this.#current.get(entry.id) === entry) return entry;
    }
    return undefined;
  }
}
