import {
  HandleEmptyInListsPlugin,
  Kysely,
  PostgresDialect,
  replaceWithNoncontingentExpression,
  type PostgresPoolClient,
} from 'kysely';
import type pg from 'pg';
import type { Store, Tables } from '../store/tables.ts';

/** A connection, for as long as one query or transaction needs it. */
export interface Loan {
  query(sql: string, values: unknown[]): Promise<pg.QueryResult>;
  release(): void;
}

export function postgresStore(borrow: () => Promise<Loan>): Store {
  const connect = async (): Promise<PostgresPoolClient> => {
    const loan = await borrow();
    const query = (sql: string, values: readonly unknown[]) => loan.query(sql, values.map(storable));
    // Kysely's type also has cursors, which the store does not use.
    return { query, release: () => loan.release() } as unknown as PostgresPoolClient;
  };
  return new Kysely<Tables>({
    dialect: new PostgresDialect({ pool: { connect, end: () => Promise.resolve() } }),
    // Only SQLite takes "in ()".
    plugins: [new HandleEmptyInListsPlugin({ strategy: replaceWithNoncontingentExpression })],
  });
}

/** For one user at a time. */
export function storeOnClient(client: pg.Client): Store {
  return postgresStore(() =>
    Promise.resolve({ query: (sql, values) => client.query(sql, values), release: () => undefined }),
  );
}

// PostgreSQL refuses a NUL in text, and a report that had one could then never be stored.
function storable(value: unknown): unknown {
  return typeof value === 'string' && value.includes('\0') ? value.replaceAll('\0', '\uFFFD') : value;
}
