import type { Compilable, CompiledQuery } from 'kysely';
import { inBatches, type Store } from './tables.ts';

export type Rows<Row> = [Row, ...Row[]];

/**
 * For the queries that run for every job. Building a query costs more than running it, so each is built once for each
 * number of rows, over stand-in values. `build` may pass the values on, but must not look at them.
 */
export function preparedQuery<Row extends object, Result>(
  build: (store: Store, rows: Rows<Row>) => Compilable<Result>,
): (store: Store, rows: readonly Row[]) => Promise<Result[]> {
  const byDialect = new Map<unknown, Map<number, CompiledQuery<Result>>>();
  return async (store, allRows) => {
    const dialect = store.getExecutor().adapter.constructor;
    const byRowCount = byDialect.get(dialect) ?? new Map<number, CompiledQuery<Result>>();
    byDialect.set(dialect, byRowCount);
    const results: Result[] = [];
    for (const rows of inBatches(allRows)) {
      const query = byRowCount.get(rows.length) ?? build(store, rows.map(standInFor) as Rows<Row>).compile();
      byRowCount.set(rows.length, query);
      const parameters = query.parameters.map((value) =>
        value instanceof StandIn ? rows[value.row]?.[value.column as keyof Row] : value,
      );
      results.push(...(await store.executeQuery<Result>({ ...query, parameters })).rows);
    }
    return results;
  };
}

class StandIn {
  constructor(
    readonly row: number,
    readonly column: string,
  ) {}
}

function standInFor<Row extends object>(row: Row, index: number): Row {
  return Object.fromEntries(Object.keys(row).map((column) => [column, new StandIn(index, column)])) as Row;
}
