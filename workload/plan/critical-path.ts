export interface Step {
  /** Indexes of other steps. */
  readonly predecessors: readonly number[];
  readonly startedAt?: number;
  readonly endedAt?: number;
  /** How long it is expected to take. Undefined for one that will not run. */
  readonly expectedMs?: number;
  readonly notBefore?: number;
}

export interface Forecast {
  /** For each step: as it happened, else as it would if everything started as soon as it could. */
  readonly spans: { start: number; end: number }[];
  /** From the first step to the one that ends last, each the predecessor of the next that ends last. */
  readonly path: number[];
}

/** `from` is the earliest that anything can still start. The steps have no loop. */
export function forecast(steps: readonly Step[], from: number): Forecast {
  const spans: Forecast['spans'] = [];
  const blockers: (number | undefined)[] = [];
  const endOf = (index: number | undefined): number => spans[index ?? -1]?.end ?? -Infinity;
  const latest = (indexes: Iterable<number>): number | undefined => {
    let found: number | undefined;
    for (const index of indexes) if (found === undefined || endOf(index) >= endOf(found)) found = index;
    return found;
  };
  for (const index of inOrder(steps)) {
    const { predecessors = [], startedAt, endedAt, expectedMs, notBefore = from } = steps[index] ?? {};
    // With a join, or after a waiver, a job need not wait for all its predecessors.
    const before = predecessors.filter((other) => startedAt === undefined || (spans[other]?.start ?? 0) <= startedAt);
    const blocker = (blockers[index] = latest(before));
    const start = startedAt ?? (expectedMs === undefined ? endOf(blocker) : Math.max(endOf(blocker), from, notBefore));
    spans[index] = { start, end: endedAt ?? (expectedMs === undefined ? start : Math.max(start + expectedMs, from)) };
  }
  const runs = (index: number): boolean => (steps[index]?.startedAt ?? steps[index]?.expectedMs) !== undefined;
  const path = [];
  for (let index = latest([...steps.keys()].filter(runs)); index !== undefined; index = blockers[index])
    path.push(index);
  return { spans, path: path.reverse() };
}

function inOrder(steps: readonly Step[]): number[] {
  const waiting = steps.map(({ predecessors }) => predecessors.length);
  const successors = steps.map((): number[] => []);
  for (const [index, { predecessors }] of steps.entries())
    for (const other of predecessors) successors[other]?.push(index);
  const order = [...steps.keys()].filter((index) => waiting[index] === 0);
  for (const index of order)
    for (const next of successors[index] ?? []) if ((waiting[next] = (waiting[next] ?? 0) - 1) === 0) order.push(next);
  return order;
}
