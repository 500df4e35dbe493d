import { systemClock } from '../host/clock.ts';
import type { Log } from '../host/daemon-log.ts';
import { Sweeper } from '../host/sweeper.ts';
import type { Teardown } from '../host/teardown.ts';
import type { Retention } from '../workload/retention.ts';
import { Links } from './agents/links.ts';
import { OfflineWatch } from './agents/offline-watch.ts';
import { Roster } from './agents/roster.ts';
import { Couriers } from './alerts/couriers.ts';
import { OutageWatch } from './alerts/outage-watch.ts';
import type { Services } from './api/routing.ts';
import { holdAfterRollback } from './backup/after-rollback.ts';
import { Backups } from './backup/backups.ts';
import { Collector } from './collector/collector.ts';
import { Engine } from './engine/engine.ts';
import { State } from './engine/state.ts';
import { sweepController } from './retention.ts';
import type { Storage } from './storage.ts';

export interface ServiceSettings {
  readonly heartbeatMs: number;
  readonly retention: Retention;
  readonly log: Log;
}

/** Everything of a controller but its server. */
export async function startServices(
  storage: Storage,
  { heartbeatMs, retention, log }: ServiceSettings,
  teardown: Teardown,
): Promise<Omit<Services, 'ca'>> {
  const clock = systemClock;
  const roster = new Roster();
  const engine = await startEngine(storage, roster, log, teardown);
  const links = new Links(engine, roster, heartbeatMs, clock, log);
  const watch = new OfflineWatch(engine, links, roster);
  teardown.add(() => watch.stop());
  const couriers = new Couriers(engine, log);
  teardown.add(() => couriers.stop());
  const outages = new OutageWatch(engine, links);
  teardown.add(() => outages.stop());

  const { logs } = storage;
  const backups = new Backups(() => storage.snapshot());
  const sweep = (): Promise<boolean> =>
    backups.unlessInProgress(() => sweepController(engine, logs, retention, clock.now()));
  const sweeper = new Sweeper(sweep, retention.sweepMs, clock, log);
  teardown.add(() => sweeper.stop());
  engine.on('committed', ({ happenings }) =>
    sweeper.grew(happenings.filter(({ type }) => type === 'job.ended').length / retention.historyJobs),
  );
  const collector = new Collector(engine, logs, (size) => sweeper.grew(size / retention.logBytes));
  return { engine, links, collector, backups, couriers };
}

async function startEngine(storage: Storage, roster: Roster, log: Log, teardown: Teardown): Promise<Engine> {
  const state = await State.load(storage.reader).catch((error: unknown) => {
    throw storage.explain(error);
  });
  const mark = storage.openMark();
  teardown.add(() => mark.close());
  const engine = new Engine(storage.reader, state, roster.agentsFor, systemClock, log, storage.writer);
  teardown.add(() => engine.close());
  engine.on('committed', (turn) => mark.set(turn.state.lastEvent));

  if (mark.found > state.lastEvent) {
    const cause = `The store has lost its last ${mark.found - state.lastEvent} events`;
    const held = await engine.run((turn) => holdAfterRollback(turn, cause));
    log.error({ held, remedy: 'Check whether each held job has run, then release or cancel it.' }, cause);
  }
  engine.wake();
  return engine;
}
