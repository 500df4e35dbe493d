import { existsSync } from 'node:fs';
import { Socket } from 'node:net';
import { join } from 'node:path';
import { pause } from '../../host/clock.ts';
import type { Log } from '../../host/daemon-log.ts';
import { Problem } from '../../workload/problem.ts';
import { STORE_FILE } from '../store/open-store.ts';
import { newAuthority } from '../tls/tls-material.ts';
import { connect, databaseProblem, hangUp, placeOf, requireDatabaseUrl } from './database.ts';
import { clusterOf, recordCluster } from './membership-file.ts';
import { beginSetUp, createCluster, type Cluster } from './schema.ts';

export interface Joined extends Cluster {
  readonly db: string;
  /** The address from which this host reaches the database. */
  readonly localAddress?: string;
}

const RETRY_MS = 500;

/** Finds the cluster in a database, or sets one up. A controller that has been a member waits for a database that is down. */
export async function joinCluster(db: string, folder: string, log: Log): Promise<Joined> {
  requireDatabaseUrl(db);
  if (existsSync(join(folder, STORE_FILE))) {
    const remedy = 'Move it there with "outrider migrate --db URL", or give this controller another --data.';
    throw new Problem('conflict', `${folder} holds an embedded store, which --db would leave behind.`, remedy);
  }
  for (let tries = 1; ; tries += 1) {
    try {
      return await joinOnce(db, folder);
    } catch (error) {
      const problem = databaseProblem(db, error);
      if (problem.code !== 'unavailable' || clusterOf(folder) === undefined) throw problem;
      if (tries === 1) log.warn({ cause: problem.message, remedy: problem.remedy }, 'Waiting for the database');
      await pause(RETRY_MS);
    }
  }
}

async function joinOnce(db: string, folder: string): Promise<Joined> {
  const client = await connect(db, 'set-up');
  try {
    const [found, known] = [await beginSetUp(client, db), clusterOf(folder)];
    if (known !== undefined && known !== found?.id) {
      const cause = `${placeOf(db)} does not hold the cluster that ${folder} belongs to.`;
      throw new Problem('conflict', cause, 'Correct --db. To join or found another cluster, use another --data.');
    }
    const cluster = found ?? (await createCluster(client, await newAuthority()));
    await client.query('commit');
    recordCluster(folder, cluster.id);
    const { stream } = client.connection;
    return { ...cluster, db, localAddress: stream instanceof Socket ? stream.localAddress : undefined };
  } finally {
    hangUp(client);
  }
}
