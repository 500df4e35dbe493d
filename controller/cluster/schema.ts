import { randomUUID } from 'node:crypto';
import type pg from 'pg';
import { requireKnownVersion } from '../../host/database-file.ts';
import { Problem } from '../../workload/problem.ts';
import { STORE_MIGRATIONS } from '../store/migrations.ts';
import type { KeyedCertificate } from '../tls/certificate-authority.ts';
import { LOCKS, placeOf, SCHEMA } from './database.ts';

/** What all the controllers on one database have in common. */
export interface Cluster {
  readonly id: string;
  readonly authority: KeyedCertificate;
}

// For idle_session_timeout.
const OLDEST_SERVER = 14;

const CLUSTER_TABLES = `
  create table cluster (
    id text primary key, version integer not null, ca_cert text not null, ca_key text not null,
    leader_url text, leader_key text);
  create table controllers (
    pid integer primary key, url text not null, host text not null, version text not null, joined_at bigint not null);
  create table log_chunks (
    attempt_id text collate "C" not null, start bigint not null, bytes bytea not null, primary key (attempt_id, start));
  alter table log_chunks alter column bytes set storage external`;

/** Begins a transaction in which nobody else can set a cluster up, and returns the one that is there. */
export async function beginSetUp(client: pg.Client, url: string): Promise<Cluster | undefined> {
  await client.query(`begin; select pg_advisory_xact_lock(${LOCKS.space}, ${LOCKS.setUp})`);
  const { rows } = await client.query<{ release: number; encoding: string; isThere: boolean }>(
    `select current_setting('server_version_num')::int / 10000 as release, current_setting('server_encoding') as encoding,
       exists (select from pg_tables where schemaname = '${SCHEMA}' and tablename = 'cluster') as "isThere"`,
  );
  const { release = 0, encoding = '', isThere } = rows[0] ?? {};
  if (release < OLDEST_SERVER)
    throw new Problem('invalid', `${placeOf(url)} is PostgreSQL ${release}.`, `Use ${OLDEST_SERVER} or later.`);
  if (!['UTF8', 'SQL_ASCII'].includes(encoding)) {
    const cause = `${placeOf(url)} has the encoding ${encoding}, which cannot hold every name and message.`;
    throw new Problem('invalid', cause, 'Make one with: createdb --encoding UTF8 --template template0 NAME');
  }
  return isThere ? await readCluster(client, url) : undefined;
}

export async function createCluster(
  client: pg.Client,
  authority: KeyedCertificate,
  id: string = randomUUID(),
): Promise<Cluster> {
  // "if not exists" would need the right to create it even where it does.
  const { rowCount } = await client.query('select from pg_namespace where nspname = $1', [SCHEMA]);
  if (rowCount === 0) await client.query(`create schema ${SCHEMA}`);
  await client.query(CLUSTER_TABLES);
  await client.query('insert into cluster values ($1, 0, $2, $3)', [id, authority.cert, authority.key]);
  await migrateStore(client);
  return { id, authority };
}

export async function readCluster(client: pg.Client, url: string): Promise<Cluster> {
  const { rows } = await client.query<{ id: string; version: number; cert: string; key: string }>(
    'select id, version, ca_cert as cert, ca_key as key from cluster',
  );
  if (rows[0] === undefined) throw new Error('its table "cluster" is empty');
  const { id, version, ...authority } = rows[0];
  requireKnownVersion(placeOf(url), version, STORE_MIGRATIONS.length);
  return { id, authority };
}

/** The caller has a transaction, and is the only writer. */
export async function migrateStore(client: pg.Client): Promise<void> {
  const version = (await client.query<{ version: number }>('select version from cluster')).rows[0]?.version ?? 0;
  for (const migration of STORE_MIGRATIONS.slice(version)) await client.query(inPostgresTerms(migration));
  await client.query('update cluster set version = $1 where version < $1', [STORE_MIGRATIONS.length]);
}

/** The same types as in SQLite: ids sort by their bytes, whatever the locale, and every integer has 64 bits. */
function inPostgresTerms(migration: string): string {
  return migration
    .replace(/\btext\b/g, 'text collate "C"')
    .replace(/\binteger\b/g, 'bigint')
    .replace(/\bblob\b/g, 'bytea')
    .replace(/ ->> /g, '::json ->> ');
}
