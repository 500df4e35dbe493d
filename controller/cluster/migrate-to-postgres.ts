import { randomUUID } from 'node:crypto';
import { existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import type pg from 'pg';
import { openDataFolder, privateSubfolder } from '../../host/data-folder.ts';
import { asideName } from '../../host/database-file.ts';
import { syncFolder } from '../../host/durable-file.ts';
import { takeInstanceLock } from '../../host/instance-lock.ts';
import { Teardown } from '../../host/teardown.ts';
import { Problem } from '../../workload/problem.ts';
import { embeddedStorage } from '../storage.ts';
import { copyStore, separateLogs } from '../store/copy-store.ts';
import { STORE_FILE } from '../store/open-store.ts';
import { authorityIn } from '../tls/tls-material.ts';
import { connect, databaseProblem, hangUp, placeOf, requireDatabaseUrl } from './database.ts';
import { LogChunks } from './log-chunks.ts';
import { clusterOf, MEMBERSHIP_FILE, recordCluster } from './membership-file.ts';
import { storeOnClient } from './postgres-store.ts';
import { beginSetUp, createCluster } from './schema.ts';

export interface Migrated {
  readonly database: string;
  readonly jobs: number;
  readonly agents: number;
  /** Where the embedded store and its logs now are. */
  readonly setAside: string;
}

// The store goes last, so that a crash halfway leaves it to be found again.
const CONTENTS = ['logs', `${STORE_FILE}-wal`, STORE_FILE];

/** Moves a stopped controller's store, logs and authority into an empty database, in one transaction. It can be run again. */
export async function migrateToPostgres(data: string, db: string): Promise<Migrated> {
  requireDatabaseUrl(db);
  if (!existsSync(join(data, STORE_FILE))) {
    const remedy = clusterOf(data) ? 'It is in PostgreSQL already.' : "Name a controller's folder with --data.";
    throw new Problem('not-found', `${data} holds no embedded store.`, remedy);
  }
  const folder = openDataFolder(data);
  const lock = await takeInstanceLock(folder, 'controller');
  let client;
  try {
    client = await connect(db, 'migration');
    const found = await beginSetUp(client, db);
    if (found === undefined) await copyInto(client, folder);
    else if (found.id !== clusterOf(folder))
      throw new Problem(
        'conflict',
        `${placeOf(db)} already holds a store.`,
        'Use an empty database. Nothing was changed.',
      );
    await client.query('commit; analyze jobs, occurrences, attempts, events, logs');
    const counts = await client.query<{ jobs: number; agents: number }>(
      'select (select count(*) from jobs) as jobs, (select count(*) from agents) as agents',
    );
    return { database: placeOf(db), jobs: 0, agents: 0, ...counts.rows[0], setAside: setAside(folder) };
  } catch (error) {
    throw databaseProblem(db, error);
  } finally {
    if (client) hangUp(client);
    lock.release();
  }
}

async function copyInto(client: pg.Client, folder: string): Promise<void> {
  const [teardown, id] = [new Teardown(), randomUUID()];
  try {
    const { reader, logs } = embeddedStorage(folder, teardown);
    await createCluster(client, await authorityIn(folder), id);
    const target = storeOnClient(client);
    await copyStore(reader, target);
    const chunks = new LogChunks(target);
    for await (const { attempt, size } of separateLogs(reader)) {
      let offset = 0;
      for await (const bytes of logs.read(attempt, 0, Math.min(size, await logs.sizeOf(attempt)))) {
        await chunks.write(attempt, offset, bytes);
        offset += bytes.length;
      }
    }
  } finally {
    await teardown.run();
  }
  // Before the commit: from here on, the embedded store must not run beside its copy.
  recordCluster(folder, id);
}

function setAside(folder: string): string {
  const [aside, mark] = [
    privateSubfolder(asideName(join(folder, 'store'), 'migrated')),
    join(folder, `${STORE_FILE}.mark`),
  ];
  // A store that had gone back in time is still found out.
  if (existsSync(mark)) renameSync(mark, join(folder, `${MEMBERSHIP_FILE}.mark`));
  for (const name of CONTENTS) if (existsSync(join(folder, name))) renameSync(join(folder, name), join(aside, name));
  syncFolder(folder);
  return aside;
}
