import { once } from 'node:events';
import { existsSync, realpathSync, rmSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { NO_ROWS, Rejection, type Connection, type RowSink } from '../connection.ts';
import type { Statement } from '../database-schema.ts';
import type { Order, Reply } from './sqlite-thread.ts';

/** node-sqlite3-wasm, in a thread, so that a kill can stop a statement and still take the lock folder away. */
export async function openPortable(given: string): Promise<Connection> {
  // The lock and the journal lie beside the file, not beside a link to it.
  const path = existsSync(given) ? realpathSync(given) : given;
  const thread = new Worker(new URL('sqlite-thread.js', import.meta.url), { workerData: path });
  const stopped = new AbortController();
  let inTransaction = false;

  const ask = async (order: Order): Promise<Extract<Reply, { kind: 'rows' }>> => {
    thread.postMessage(order);
    const [reply] = (await once(thread, 'message', { signal: stopped.signal }).catch((error: unknown) => {
      throw stopped.signal.aborted ? new Error('the job was killed') : error;
    })) as [Reply];
    if (reply.kind === 'error') throw new Rejection(reply.message);
    inTransaction = reply.inTransaction;
    return reply;
  };
  const run = async (statement: Required<Statement>, sink: RowSink): Promise<number> => {
    for (let reply = await ask({ kind: 'run', statement }); ; reply = await ask({ kind: 'more' })) {
      if (reply.columns?.length) sink.columns(reply.columns);
      for (const row of reply.rows) sink.row(row);
      if (reply.changed !== undefined) return reply.changed;
    }
  };

  await ask({ kind: 'open' });
  return {
    begin: () => run({ sql: 'begin', params: [] }, NO_ROWS),
    run,
    commit: () => run({ sql: 'commit', params: [] }, NO_ROWS),
    inTransaction: () => inTransaction,
    cancel() {
      stopped.abort();
      return Promise.resolve();
    },
    async close() {
      if (stopped.signal.aborted) {
        await thread.terminate();
        rmSync(`${path}.lock`, { recursive: true, force: true });
      } else await ask({ kind: 'close' });
    },
  };
}
