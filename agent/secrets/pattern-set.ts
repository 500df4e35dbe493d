/** Finds many byte patterns in one pass over a stream: the automaton of Aho and Corasick. State 0 is the start. */
export class PatternSet {
  /** By state: how many bytes of some pattern have matched. */
  readonly depth = [0];
  /** By state: the length of the longest pattern that ends here, or 0. */
  readonly matched = [0];
  readonly #fallback = [0];
  // Most bytes are met in the start state, which gets a table. The others share a sparse map.
  readonly #fromStart = new Int32Array(256);
  readonly #edges = new Map<number, number>();

  constructor(patterns: readonly Uint8Array[]) {
    // Built level by level, so that each state's fallback is complete before the state is.
    let cursors = patterns.filter(({ length }) => length > 0).map((pattern) => ({ pattern, state: 0 }));
    for (let depth = 1; cursors.length > 0; depth += 1) {
      for (const cursor of cursors) {
        cursor.state = this.#extend(cursor.state, cursor.pattern[depth - 1] ?? 0, depth);
        if (cursor.pattern.length === depth) this.matched[cursor.state] = depth;
      }
      cursors = cursors.filter(({ pattern }) => pattern.length > depth);
    }
  }

  step(from: number, byte: number): number {
    for (let state = from; state !== 0; state = this.#fallback[state] ?? 0) {
      const next = this.#edges.get(state * 256 + byte);
      if (next !== undefined) return next;
    }
    return this.#fromStart[byte] ?? 0;
  }

  #extend(from: number, byte: number, depth: number): number {
    const existing = from === 0 ? this.#fromStart[byte] : this.#edges.get(from * 256 + byte);
    if (existing) return existing;
    const fallback = from === 0 ? 0 : this.step(this.#fallback[from] ?? 0, byte);
    const state = this.depth.push(depth) - 1;
    this.#fallback.push(fallback);
    this.matched.push(this.matched[fallback] ?? 0);
    if (from === 0) this.#fromStart[byte] = state;
    else this.#edges.set(from * 256 + byte, state);
    return state;
  }
}
