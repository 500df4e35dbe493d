import pg from 'pg';
import { Problem } from '../../workload/problem.ts';
import type { Store } from '../store/tables.ts';
import { CHANNEL, connect, connectionOptions, hangUp, isConnectionLoss, LOCKS, prepareSession } from './database.ts';
import type { Leader } from './lease-messages.ts';
import type { Tenure } from './lease.ts';
import { postgresStore } from './postgres-store.ts';
import { migrateStore, readCluster } from './schema.ts';

const READERS = 10;
// Only for a connection that has silently died while the lease's lives on.
const QUERY_MS = 120_000;
const LOCK_MS = 5000;
// Statements that insert many rows differ by their row count, so the set of texts is open-ended.
const MAX_PREPARED = 500;

/**
 * A leader's connections. Every turn runs on one session, which holds the write lock and is never opened again. The next
 * leader ends that session before it reads anything, so PostgreSQL itself refuses a leader that has been replaced.
 */
export class LeaderConnections {
  readonly writer: Store;
  readonly reader: Store;
  readonly #prepared = new Map<string, string>();

  private constructor(
    private readonly client: pg.Client,
    url: string,
    private readonly tenure: Tenure,
  ) {
    // eslint-disable-next-line @typescript-eslint/no-misused-promises -- the pool waits for it, whatever its types say
    const pool = new pg.Pool({ ...connectionOptions(url, 'reader'), max: READERS, onConnect: prepareSession });
    const readers = new Set<pg.Client>();
    pool.on('error', () => undefined).on('remove', (reader) => readers.delete(reader));
    pool.on('connect', (reader) => readers.add(reader.on('error', () => undefined)));
    tenure.onEnd(() => {
      void pool.end();
      readers.forEach(hangUp);
    });

    this.writer = postgresStore(() => Promise.resolve({ query: this.#write, release: () => undefined }));
    this.reader = postgresStore(async () => {
      const reader = await pool.connect();
      let isBroken = false;
      const query = async (text: string, values: unknown[]): Promise<pg.QueryResult> => {
        const result = await reader.query(timed({ text, values })).catch((error: unknown) => {
          isBroken ||= isConnectionLoss(error);
          throw error;
        });
        // What was read before a stall, such as a command for an agent, must not be acted on after it.
        tenure.requireHeld();
        return result;
      };
      return { query, release: () => reader.release(isBroken) };
    });
  }

  /** They are closed when the tenure ends. */
  static async open(url: string, clusterId: string, tenure: Tenure): Promise<LeaderConnections> {
    const client = await connect(url, 'writer');
    tenure.onEnd(() => hangUp(client));
    client.on('error', (error) => tenure.end(error));
    await client.query(
      `begin; set local lock_timeout = ${LOCK_MS}; select pg_advisory_lock(${LOCKS.space}, ${LOCKS.write})`,
    );
    if ((await readCluster(client, url)).id !== clusterId)
      throw new Problem('conflict', 'The database now holds another cluster.', 'Restore the one that it had.');
    await migrateStore(client);
    // A statement is planned once, perhaps while its table is still empty.
    await client.query('commit; set enable_seqscan = off');
    return new LeaderConnections(client, url, tenure);
  }

  /** Tells the followers where to send their visitors. */
  async announce({ url, key }: Leader): Promise<void> {
    await this.client.query(
      `with announced as (update cluster set leader_url = $1, leader_key = $2) select pg_notify('${CHANNEL}', '')`,
      [url, key],
    );
  }

  readonly #write = async (text: string, values: unknown[]): Promise<pg.QueryResult> => {
    if (values.length > 0 && !this.#prepared.has(text) && this.#prepared.size < MAX_PREPARED)
      this.#prepared.set(text, `s${this.#prepared.size}`);
    try {
      return await this.client.query(timed({ text, values, name: this.#prepared.get(text) }));
    } catch (error) {
      // A commit that failed may have happened. Callers are cut off before any is told that nothing was stored.
      if (text === 'commit' || isConnectionLoss(error)) this.tenure.end(error);
      throw error;
    }
  };
}

function timed(query: pg.QueryConfig): pg.QueryConfig {
  return Object.assign(query, { query_timeout: QUERY_MS });
}
