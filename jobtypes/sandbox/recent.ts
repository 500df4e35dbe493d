/** Lets a burst of jobs share one look at things that seldom change. */
export class Recent<Key, Value> {
  readonly #kept = new Map<Key, Promise<Value>>();
  #since = 0;

  constructor(
    private readonly keepMs: number,
    private readonly look: (key: Key) => Promise<Value>,
  ) {}

  get(key: Key): Promise<Value> {
    if (performance.now() - this.#since > this.keepMs) {
      this.#kept.clear();
      this.#since = performance.now();
    }
    const value = this.#kept.get(key) ?? this.look(key);
    this.#kept.set(key, value);
    return value;
  }
}
