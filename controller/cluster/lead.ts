import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { CommitMark } from '../../host/commit-mark.ts';
import { Teardown } from '../../host/teardown.ts';
import { messageOf } from '../../workload/problem.ts';
import { apiHandler } from '../api/handler.ts';
import type { Engine } from '../engine/engine.ts';
import type { Seat } from '../seat.ts';
import { startServices } from '../start-services.ts';
import type { Storage } from '../storage.ts';
import { databaseSnapshot } from './database-snapshot.ts';
import { databaseProblem } from './database.ts';
import type { Joined } from './join-cluster.ts';
import { LeaderConnections } from './leader-connections.ts';
import type { Lease, Tenure } from './lease.ts';
import { LogChunks } from './log-chunks.ts';
import { MEMBERSHIP_FILE } from './membership-file.ts';

export interface Leadership {
  readonly seat: Seat;
  readonly cluster: Joined;
  readonly url: string;
  readonly lease: Lease;
}

/** Runs all the services of a controller for one tenure. Resolves when they have stopped. */
export async function lead(
  { seat, cluster, url, lease }: Leadership,
  tenure: Tenure,
  onServing: (engine: Engine) => void,
): Promise<void> {
  const [{ door, log }, teardown, key] = [seat, new Teardown(), randomBytes(24).toString('hex')];
  const ended = new Promise((resolve) => tenure.onEnd(resolve));
  try {
    const connections = await LeaderConnections.open(cluster.db, cluster.id, tenure);
    const services = await startServices(storageOn(connections, cluster, seat.folder), seat, teardown);
    const view = { key, leader: url, members: () => lease.sighting.members };
    const handler = await apiHandler({ ...services, ca: seat.ca, cluster: view }, log);
    tenure.requireHeld();
    door.serve(handler);
    tenure.onEnd(() => {
      // It takes no more work from here on, so none fails noisily on the closed connections.
      void services.engine.close();
      door.serve(undefined);
    });
    await connections.announce({ url, key });
    log.info({ url }, 'Leading the cluster');
    onServing(services.engine);
    log.warn({ cause: messageOf(await ended) }, 'No longer leading the cluster');
  } catch (error) {
    tenure.end(error);
    const { message, remedy } = databaseProblem(cluster.db, await ended);
    log.error({ cause: message, remedy }, 'Cannot lead the cluster');
  } finally {
    await teardown.run();
  }
}

export function openClusterMark(folder: string): CommitMark {
  return new CommitMark(join(folder, MEMBERSHIP_FILE));
}

function storageOn({ reader, writer }: LeaderConnections, { db }: Joined, folder: string): Storage {
  return {
    reader,
    writer,
    logs: new LogChunks(reader),
    openMark: () => openClusterMark(folder),
    snapshot: () => databaseSnapshot(db, folder),
    explain: (error) => databaseProblem(db, error),
  };
}
