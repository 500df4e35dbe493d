import { sql, type Kysely } from 'kysely';
import type { AttemptId } from '../../workload/ids.ts';
import type { LogStorage } from '../collector/log-storage.ts';
import { inBatches, type Store } from '../store/tables.ts';

interface ChunkTable {
  log_chunks: { attempt_id: AttemptId; start: number; bytes: Buffer };
}

const READ_BYTES = 256 * 1024;
const READ_ROWS = 256;

/**
 * Logs in PostgreSQL, a row for each write. A write starts where the log's committed size once stood, and a log's bytes
 * never change. Rows may therefore overlap, after a crash or from a replaced leader, but they agree, and leave no gap.
 */
export class LogChunks implements LogStorage {
  readonly #store: Kysely<ChunkTable>;

  constructor(store: Store) {
    this.#store = store as unknown as Kysely<ChunkTable>;
  }

  async sizeOf(attempt: AttemptId): Promise<number> {
    const last = this.#chunksOf(attempt).orderBy('start', 'desc').limit(1);
    return (await last.select(sql<number>`start + length(bytes)`.as('size')).executeTakeFirst())?.size ?? 0;
  }

  async write(attempt: AttemptId, offset: number, bytes: Buffer): Promise<void> {
    await this.#store
      .insertInto('log_chunks')
      .values({ attempt_id: attempt, start: offset, bytes })
      .onConflict((conflict) =>
        conflict
          .columns(['attempt_id', 'start'])
          .doUpdateSet((row) => ({ bytes: row.ref('excluded.bytes') }))
          .where(sql<boolean>`length(excluded.bytes) > length(log_chunks.bytes)`),
      )
      .execute();
  }

  async delete(attempts: readonly AttemptId[]): Promise<void> {
    for (const ids of inBatches(attempts))
      await this.#store.deleteFrom('log_chunks').where('attempt_id', 'in', ids).execute();
  }

  async *read(attempt: AttemptId, start: number, end: number): AsyncGenerator<Buffer> {
    for (let offset = start; offset < end;) {
      const before = offset;
      for (const { from, part } of await this.#parts(attempt, offset, Math.min(end, offset + READ_BYTES))) {
        if (from > offset || from + part.length <= offset) continue;
        yield part.subarray(offset - from);
        offset = from + part.length;
      }
      if (offset === before) throw new Error(`The log of ${attempt} ends at byte ${offset}, short of ${end}`);
    }
  }

  /** The column is not compressed, so PostgreSQL reads only the slice that is asked for. */
  #parts(attempt: AttemptId, start: number, end: number): Promise<{ from: number; part: Buffer }[]> {
    const first = this.#chunksOf(attempt).where('start', '<=', start).orderBy('start', 'desc').limit(1).select('start');
    const from = sql<number>`greatest(start, ${start})`;
    return this.#chunksOf(attempt)
      .select([
        from.as('from'),
        sql<Buffer>`substr(bytes, (${from} - start + 1)::int, (${end} - ${from})::int)`.as('part'),
      ])
      .where('start', '>=', first)
      .where('start', '<', end)
      .orderBy('start')
      .limit(READ_ROWS)
      .execute();
  }

  #chunksOf(attempt: AttemptId) {
    return this.#store.selectFrom('log_chunks').where('attempt_id', '=', attempt);
  }
}
