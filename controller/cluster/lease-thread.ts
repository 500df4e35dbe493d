// Holds the lease, or tries for it. It has a thread of its own, so that a leader does not lose it while it checks a huge workload.
import { parentPort, workerData } from 'node:worker_threads';
import type pg from 'pg';
import { pause } from '../../host/clock.ts';
import { CHANNEL, connect, databaseProblem, hangUp, LOCKS } from './database.ts';
import {
  LEASE_MS,
  steadyTime,
  TIMES,
  type LeaseStart,
  type Member,
  type Resignation,
  type Sighting,
} from './lease-messages.ts';

// It polls, because a session that waited for the lock would hold a snapshot, and keep vacuum from its work.
const LOOK_MS = 400;
// After a resignation, the others get the first chance.
const RETRY_MS = 2 * LOOK_MS;
const HUNG_MS = 60_000n;

const LIVE = `pid in (select pid from pg_stat_activity where application_name = 'outrider lease')`;
const LOOK = `
  select $1 or pg_try_advisory_lock(${LOCKS.space}, ${LOCKS.lease}) as holds, leader_url as url, leader_key as key,
    (select max(seq) from events) as "lastEvent",
    (select json_agg(json_build_object('url', url, 'host', host, 'version', version, 'joinedAt', joined_at) order by url)
       from controllers where ${LIVE}) as members
  from cluster`;
const END_EARLIER_WRITER = `
  select pg_terminate_backend(pid) from pg_locks
  where locktype = 'advisory' and (classid, objid, objsubid) = (${LOCKS.space}, ${LOCKS.write}, 2)
    and database = (select oid from pg_database where datname = current_database())`;

interface Look {
  readonly holds: boolean;
  readonly url: string | null;
  readonly key: string | null;
  readonly lastEvent: number | null;
  readonly members: Member[] | null;
}

const { db, self, times } = workerData as LeaseStart;
const tell = (sighting: Sighting): void => parentPort?.postMessage(sighting);
let resting = new AbortController();
let resigned = 0;

parentPort?.on('message', ({ tenure }: Resignation) => {
  resigned = tenure;
  resting.abort();
});

for (let session = 1; ; session += 1) {
  let client, trouble;
  try {
    client = await connect(db, 'lease');
    await keepLooking(client, session);
  } catch (error) {
    trouble = databaseProblem(db, error).message;
  }
  if (client) hangUp(client);
  tell({ members: [], trouble });
  await pause(RETRY_MS);
}

async function keepLooking(client: pg.Client, session: number): Promise<void> {
  const ask = (text: string, values?: unknown[]) =>
    client.query<Look>({ text, values, query_timeout: LEASE_MS } as pg.QueryConfig);
  let failure: Error | undefined;
  client.on('notification', () => resting.abort());
  client.on('error', (error) => {
    failure ??= error;
    resting.abort();
  });
  await ask(`set idle_session_timeout = ${LEASE_MS}; listen ${CHANNEL};
    delete from controllers where pid in
      (select pid from controllers where pid = pg_backend_pid() or not ${LIVE} for update skip locked)`);
  await ask('insert into controllers values (pg_backend_pid(), $1, $2, $3, $4)', [
    self.url,
    self.host,
    self.version,
    self.joinedAt,
  ]);

  for (let held = false; resigned !== session;) {
    resting = new AbortController();
    const askedAt = steadyTime();
    if (failure) throw failure;
    if (askedAt - Atomics.load(times, TIMES.mainThreadSeen) > HUNG_MS) throw new Error('this controller is hung');
    const look: Look | undefined = (await ask(LOOK, [held])).rows[0];
    if (look === undefined) throw new Error('its table "cluster" is empty');
    const { url, key, lastEvent, members } = look;
    if (look.holds && !held) await ask(END_EARLIER_WRITER);
    held = look.holds;
    if (held) Atomics.store(times, TIMES.leaseRenewed, askedAt);
    tell({
      tenure: held ? session : undefined,
      leader: url === null || key === null ? undefined : { url, key },
      members: members ?? [],
      lastEvent: lastEvent ?? 0,
    });
    await pause(LOOK_MS, resting.signal);
  }
}
