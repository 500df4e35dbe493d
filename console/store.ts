import { useEffect, useReducer } from 'preact/hooks';

/** A value that the whole page shares. */
export class Store<Value> {
  readonly #listeners = new Set<() => void>();

  constructor(public value: Value) {}

  set(value: Value): void {
    if (value === this.value) return;
    this.value = value;
    for (const listener of [...this.#listeners]) listener();
  }

  /** Returns the way to stop listening. */
  listen(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }
}

export function useStore<Value>(store: Store<Value>): Value {
  const [, redraw] = useReducer((count: number, step: number) => count + step, 0);
  const { value } = store;
  useEffect(() => {
    if (store.value !== value) redraw(1);
    return store.listen(() => redraw(1));
  }, [store]);
  return value;
}

/** One that lasts from visit to visit. The first choice is the default. */
export function preference<const Choice extends string>(
  key: string,
  choices: readonly [Choice, ...Choice[]],
): Store<Choice> {
  const store = new Store(choices.find((choice) => choice === localStorage.getItem(key)) ?? choices[0]);
  store.listen(() => localStorage.setItem(key, store.value));
  return store;
}
