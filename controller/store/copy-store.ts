import type { Kysely } from 'kysely';
import type { AttemptId } from '../../workload/ids.ts';
import { preparedQuery } from './prepared-query.ts';
import type { Store, Tables } from './tables.ts';

const PAGE_ROWS = 1000;

const PRIMARY_KEYS: { [Table in keyof Tables]: [keyof Tables[Table], (keyof Tables[Table])?] } = {
  tokens: ['id'],
  sessions: ['hash'],
  agents: ['id'],
  commands: ['agent_id', 'seq'],
  definitions: ['id'],
  change_sets: ['id'],
  occurrences: ['id'],
  jobs: ['id'],
  job_definitions: ['id'],
  attempts: ['id'],
  logs: ['attempt_id'],
  schedules: ['stream_key'],
  schedule_positions: ['stream_key'],
  handovers: ['stream_key'],
  followers: ['stream_key', 'agent'],
  settings: ['kind', 'name_key'],
  orders: ['id'],
  events: ['seq'],
  alert_receivers: ['id'],
  alert_queue: ['receiver_id', 'position'],
};

type Row = Record<string, unknown>;
type AnyStore = Kysely<Record<string, Row>>;

/** Copies every row into an empty store of the same version, on either database. Returns the number in each table. */
export async function copyStore(source: Store, target: Store): Promise<Record<keyof Tables, number>> {
  const counts: Record<string, number> = {};
  for (const table of Object.keys(PRIMARY_KEYS) as (keyof Tables)[]) {
    const insert = preparedQuery((store, rows: Row[]) => (store as unknown as AnyStore).insertInto(table).values(rows));
    let count = 0;
    for await (const rows of pagesOf(source, table)) {
      await insert(target, rows);
      count += rows.length;
    }
    counts[table] = count;
  }
  return counts;
}

/** The logs whose bytes are in the log storage, and so are not copied with the store. */
export async function* separateLogs(store: Store): AsyncGenerator<{ attempt: AttemptId; size: number }> {
  const logs = store.selectFrom('logs').select(['attempt_id as attempt', 'size']).where('content', 'is', null);
  const page = logs.where('deleted', '=', 0).where('size', '>', 0).orderBy('attempt_id').limit(PAGE_ROWS);
  for (let after: AttemptId | undefined = '' as AttemptId; after !== undefined;) {
    const rows: { attempt: AttemptId; size: number }[] = await page.where('attempt_id', '>', after).execute();
    yield* rows;
    after = rows.at(-1)?.attempt;
  }
}

async function* pagesOf(store: Store, table: keyof Tables): AsyncGenerator<Row[]> {
  const [first, second = first] = PRIMARY_KEYS[table] as [string, string?];
  let all = (store as unknown as AnyStore)
    .selectFrom(table as string)
    .selectAll()
    .orderBy(first)
    .limit(PAGE_ROWS);
  if (second !== first) all = all.orderBy(second);
  for (let page = all; ;) {
    const rows = await page.execute();
    const last = rows.at(-1);
    if (last === undefined) return;
    yield rows;
    page = all.where((row) =>
      second === first
        ? row(first, '>', last[first])
        : row(row.refTuple(first, second), '>', row.tuple(last[first], last[second])),
    );
  }
}
