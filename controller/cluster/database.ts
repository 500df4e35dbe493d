import pg from 'pg';
import { errorCode, messageOf, Problem } from '../../workload/problem.ts';

export const SCHEMA = 'outrider';
export const CHANNEL = 'outrider_leader';

/** Keys of advisory locks. The first half spells OUTR. */
export const LOCKS = { space: 0x4f555452, setUp: 1, lease: 2, write: 3 } as const;

const CONNECT_MS = 4000;
const KEEP_ALIVE_MS = 10_000;

// Every number in the store fits a double.
const types = new pg.TypeOverrides();
for (const type of [pg.types.builtins.INT8, pg.types.builtins.NUMERIC]) types.setTypeParser(type, Number);

export function requireDatabaseUrl(url: string): string {
  if (/^postgres(ql)?:\/\//i.test(url) && URL.canParse(url.replace('@/', '@host/'))) return url;
  const remedy = 'Write it as postgres://USER:PASSWORD@HOST:PORT/DATABASE, with signs escaped, such as %40 for @.';
  throw new Problem('invalid', '--db is not a PostgreSQL URL.', remedy);
}

/** For messages: no password, wherever the URL has it. */
export function placeOf(url: string): string {
  return url.replace(/\/\/.*@/, '//').replace(/\?.*/, '');
}

export function connectionOptions(url: string, purpose: string): pg.ClientConfig {
  return {
    connectionString: url,
    application_name: `outrider ${purpose}`,
    connectionTimeoutMillis: CONNECT_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: KEEP_ALIVE_MS,
    types,
  };
}

export async function connect(url: string, purpose: string): Promise<pg.Client> {
  const client = new pg.Client(connectionOptions(url, purpose)).on('error', () => undefined);
  try {
    await client.connect();
    await prepareSession(client);
    return client;
  } catch (error) {
    hangUp(client);
    throw error;
  }
}

/** Overrides the server's defaults where they would break a promise. A stronger synchronous_commit stays. */
export async function prepareSession(client: pg.ClientBase): Promise<void> {
  await client.query(`set search_path = ${SCHEMA}; set statement_timeout = 0; set jit = off;
    set default_transaction_isolation = 'read committed';
    select set_config('synchronous_commit', 'on', false) where current_setting('synchronous_commit') = 'off';
    select set_config(name, '0', false) from pg_settings where name ~ '^(idle_.*session|transaction|lock)_timeout$'`);
}

/** Unlike `end`, this does not wait for a server that may never answer. */
export function hangUp(client: pg.Client): void {
  client.connection.stream.destroy();
}

/** False for the refusal of one statement, after which the session goes on. */
export function isConnectionLoss(error: unknown): boolean {
  // Classes 08 and 57P: by code, because the severity is translated.
  return !(error instanceof pg.DatabaseError) || /^(08|57P|25P03)/.test(error.code ?? '');
}

export function databaseProblem(url: string, error: unknown): Problem {
  if (error instanceof Problem) return error;
  const code = errorCode(error) ?? '';
  const cause = `Cannot use the database ${placeOf(url)}: ${messageOf(error) || code}.`;
  if (code.startsWith('28') || messageOf(error).includes('password'))
    return new Problem('unauthorized', cause, 'Check the user and password. PGPASSWORD and ~/.pgpass are read too.');
  if (code === '3D000') return new Problem('not-found', cause, 'Create it first, as with: createdb NAME');
  if (code === '42501') return new Problem('forbidden', cause, `Let the user create the schema ${SCHEMA}, or own it.`);
  return new Problem('unavailable', cause, 'Check that PostgreSQL is running there, and takes writes from this host.');
}
