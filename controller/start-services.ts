import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { systemClock } from '../host/clock.ts';
import { CommitMark } from '../host/commit-mark.ts';
import type { Log } from '../host/daemon-log.ts';
import { privateSubfolder } from '../host/data-folder.ts';
import { Sweeper } from '../host/sweeper.ts';
import type { Teardown } from '../host/teardown.ts';
import { Problem } from '../workload/problem.ts';
import type { Retention } from '../workload/retention.ts';
import { Links } from './agents/links.ts';
import { OfflineWatch } from './agents/offline-watch.ts';
import { Roster } from './agents/roster.ts';
import { Couriers } from './alerts/couriers.ts';
import { OutageWatch } from './alerts/outage-watch.ts';
import type { Services } from './api/routing.ts';
import { holdAfterRollback } from './backup/after-rollback.ts';
import { RESTORING_FOLDER } from './backup/backup-format.ts';
import { Backups } from './backup/backups.ts';
import { Collector } from './collector/collector.ts';
import { LogFiles } from './collector/log-files.ts';
import { Engine } from './engine/engine.ts';
import { State } from './engine/state.ts';
import { sweepController } from './retention.ts';
import { openStore, STORE_FILE, storeProblem } from './store/open-store.ts';

export interface ServiceSettings {
  readonly heartbeatMs: number;
  readonly retention: Retention;
  readonly log: Log;
}

/** Everything of a controller but its server. */
export async function startServices(
  folder: string,
  { heartbeatMs, retention, log }: ServiceSettings,
  teardown: Teardown,
): Promise<Omit<Services, 'ca'>> {
  const clock = systemClock;
  const roster = new Roster();
  const engine = await startEngine(folder, roster, log, teardown);
  const links = new Links(engine, roster, heartbeatMs, clock, log);
  const watch = new OfflineWatch(engine, links, roster, clock);
  teardown.add(() => watch.stop());
  const couriers = new Couriers(engine, log);
  teardown.add(() => couriers.stop());
  const outages = new OutageWatch(engine, links);
  teardown.add(() => outages.stop());

  const files = new LogFiles(privateSubfolder(folder, 'logs'));
  const backups = new Backups(folder, engine.store);
  const sweep = (): Promise<boolean> =>
    backups.unlessInProgress(() => sweepController(engine, files, retention, clock.now()));
  const sweeper = new Sweeper(sweep, retention.sweepMs, clock, log);
  teardown.add(() => sweeper.stop());
  engine.on('committed', ({ happenings }) =>
    sweeper.grew(happenings.filter(({ type }) => type === 'job.ended').length / retention.historyJobs),
  );
  const collector = new Collector(engine, files, (size) => sweeper.grew(size / retention.logBytes));
  return { engine, links, collector, backups, couriers };
}

async function startEngine(folder: string, roster: Roster, log: Log, teardown: Teardown): Promise<Engine> {
  if (existsSync(join(folder, RESTORING_FOLDER))) {
    throw new Problem(
      'conflict',
      `A restore into ${folder} was interrupted.`,
      'Run "outrider restore FILE --replace" again.',
    );
  }
  const path = join(folder, STORE_FILE);
  const store = openStore(path);
  teardown.add(() => store.destroy());
  const state = await State.load(store).catch((error: unknown) => {
    throw storeProblem(path, error);
  });
  const mark = new CommitMark(path);
  teardown.add(() => mark.close());
  const engine = new Engine(store, state, roster.agentsFor, systemClock, log);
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
