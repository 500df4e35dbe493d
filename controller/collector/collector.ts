import type { LogPiece, LogReceipt } from '../../controller-link/logs/log-batch.ts';
import { jobOf, type AttemptId } from '../../workload/ids.ts';
import { messageOf, Problem } from '../../workload/problem.ts';
import type { Engine } from '../engine/engine.ts';
import type { Tables } from '../store/tables.ts';
import type { LogStorage } from './log-storage.ts';

export interface StoredLog {
  readonly size: number;
  /** The agent has sent all that it has. */
  readonly complete: boolean;
  /** Retention, or a person, has removed it. */
  readonly deleted?: boolean;
}

// A log that arrives whole and no larger than this joins the group commit, which spares it a file and two syncs.
const MAX_INLINE_BYTES = 32 * 1024;
// Bounds the descriptors that one request holds.
const PARALLEL_WRITES = 8;

/** The output collector: stores each attempt's output once, byte for byte, and reads it back. */
export class Collector {
  /** Since the start. */
  receivedBytes = 0;
  readonly #lastRequest = new Map<string, Promise<unknown>>();

  constructor(
    private readonly engine: Engine,
    private readonly storage: LogStorage,
    /** Told the size of each log that is completed. */
    private readonly onComplete: (size: number) => void,
  ) {}

  /** Answers only when the bytes are safe. One agent's requests take turns, since a retry may overtake its original. */
  receive(agent: string, pieces: readonly LogPiece[]): Promise<LogReceipt> {
    const receipt = (this.#lastRequest.get(agent) ?? Promise.resolve()).then(() => this.#store(agent, pieces));
    this.#lastRequest.set(
      agent,
      receipt.catch(() => undefined),
    );
    return receipt;
  }

  async stored(attempt: AttemptId): Promise<StoredLog> {
    const row = await this.engine.store
      .selectFrom('logs')
      .select(['size', 'complete', 'deleted', (column) => column('content', 'is', null).as('inFile')])
      .where('attempt_id', '=', attempt)
      .executeTakeFirst();
    if (row === undefined) return { size: 0, complete: false };
    const size = row.inFile ? Math.min(row.size, await this.storage.sizeOf(attempt)) : row.size;
    const complete = row.complete === 1;
    return { size, complete, deleted: row.deleted === 1 || (complete && size < row.size) };
  }

  /** `end` must not be beyond what is stored. */
  async *read(attempt: AttemptId, start: number, end: number): AsyncGenerator<Uint8Array> {
    if (start >= end) return;
    const row = await this.engine.store
      .selectFrom('logs')
      .select('content')
      .where('attempt_id', '=', attempt)
      .executeTakeFirst();
    if (row?.content) yield row.content.subarray(start, end);
    else yield* this.storage.read(attempt, start, end);
  }

  async #store(agent: string, pieces: readonly LogPiece[]): Promise<LogReceipt> {
    const logs = await this.#logsOwnedBy(agent, pieces);
    const changed: Tables['logs'][] = [];
    const waiting = pieces.values();
    const writer = async (): Promise<void> => {
      for (const piece of waiting) {
        const row = await this.#append(piece, logs.get(piece.attempt));
        if (row) changed.push(row);
      }
    };
    for (const result of await Promise.allSettled(Array.from({ length: PARALLEL_WRITES }, writer))) {
      if (result.status === 'fulfilled') continue;
      throw new Problem(
        'unavailable',
        `The collector cannot write a log: ${messageOf(result.reason)}.`,
        "Check the controller's disk.",
      );
    }
    if (changed.length > 0) await this.#commit(changed);
    for (const { attempt_id: id, size, complete } of changed) {
      this.receivedBytes += Math.max(0, size - (logs.get(id)?.size ?? 0));
      logs.set(id, { size, complete: complete === 1 });
      if (complete === 1) this.onComplete(size);
      this.engine.signals.fire(jobOf(id));
    }
    return { stored: pieces.map(({ attempt }) => logs.get(attempt)?.size ?? null) };
  }

  async #logsOwnedBy(agent: string, pieces: readonly LogPiece[]): Promise<Map<AttemptId, StoredLog>> {
    const rows = await this.engine.store
      .selectFrom('attempts')
      .leftJoin('logs', 'attempt_id', 'id')
      .select(['id', 'size', 'complete'])
      .where(
        'id',
        'in',
        pieces.map(({ attempt }) => attempt),
      )
      .where('agent', '=', agent)
      .execute();
    return new Map(rows.map(({ id, size, complete }) => [id, { size: size ?? 0, complete: complete === 1 }]));
  }

  /** Takes the part of a piece that continues the log. A repeat, or a piece beyond a gap, changes nothing. */
  async #append(
    { attempt, offset, bytes, last }: LogPiece,
    log: StoredLog | undefined,
  ): Promise<Tables['logs'] | undefined> {
    if (log === undefined || log.complete) return undefined;
    const row = { attempt_id: attempt, stored_at: Date.now(), deleted: 0, content: null };
    // If someone has deleted the file to free space, the agent is made to send it again.
    const onDisk = log.size > 0 ? await this.storage.sizeOf(attempt) : 0;
    if (onDisk < log.size) return { ...row, size: onDisk, complete: 0 };
    if (offset > log.size) return undefined;
    const fresh = bytes.subarray(log.size - offset);
    if (fresh.length === 0 && !last) return undefined;
    const inline = last && log.size === 0 && fresh.length <= MAX_INLINE_BYTES;
    if (!inline && fresh.length > 0) await this.storage.write(attempt, log.size, fresh);
    return { ...row, size: log.size + fresh.length, complete: Number(last), content: inline ? fresh : null };
  }

  #commit(rows: Tables['logs'][]): Promise<void> {
    return this.engine.run(async (turn) => {
      await (
        await turn.store()
      )
        .insertInto('logs')
        .values(rows)
        .onConflict((conflict) =>
          conflict.column('attempt_id').doUpdateSet((row) => ({
            size: row.ref('excluded.size'),
            complete: row.ref('excluded.complete'),
            stored_at: row.ref('excluded.stored_at'),
            content: row.ref('excluded.content'),
          })),
        )
        .execute();
    });
  }
}
