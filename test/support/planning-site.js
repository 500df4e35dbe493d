import { mkdtempSync } from 'node:fs';
import { afterEach } from '@jest/globals';
import { findEvents } from '../../controller/engine/history.ts';
import { findJobs, findOccurrences } from '../../controller/store/plan-queries.ts';
import { applyChangeSet } from '../../controller/work/change-sets.ts';
import { commandJob, commandOccurrence } from '../../controller/work/operations.ts';
import { submit } from '../../controller/work/submission.ts';
import { JOB_TYPES } from '../../jobtypes/catalog.ts';
import { requireWorkload } from '../../workload/definitions/check-workload.ts';
import { SimulatedSite } from './simulated-site.js';
import { sharedSite } from './use-site.js';

const AGENTS = { F: { faultTolerant: true }, G: { faultTolerant: true }, Z: {} };

/** A simulated site with two fault-tolerant agents, F and G, and a plain one, Z. A job exits at once, with the code in its `run`. */
export class PlanningSite extends SimulatedSite {
  /** Each start, as `{ attempt, stream, job, version, at }`. */
  starts = [];

  static async start(folder, time, heartbeatMs = 3_600_000) {
    const site = new PlanningSite(mkdtempSync(`${folder}/site`), AGENTS, heartbeatMs);
    site.clock.stepTo(Date.parse(time));
    site.work.onStart = (process) => {
      const { attempt, stream, definition } = process;
      site.starts.push({
        attempt,
        stream,
        job: definition.name,
        version: definition.description,
        at: site.clock.now(),
      });
      if (definition.run !== 'hang') process.end({ kind: 'exited', code: Number(definition.run) });
    };
    await site.restartController();
    for (const name of Object.keys(AGENTS)) await site.restartAgent(name);
    await site.flow();
    return site;
  }

  // The system closes the sockets of a process that dies. Heartbeats here are too far apart to find that out.
  stopAgent(name) {
    super.stopAgent(name);
    this.disconnect(name);
  }

  async restartController() {
    await super.restartController();
    for (const name of Object.keys(AGENTS)) this.disconnect(name);
  }

  turn(work) {
    return this.controller.engine.run(work);
  }

  apply(streams, { remove, ...others } = {}) {
    const workload =
      streams.length > 0 ? requireWorkload(JSON.parse(JSON.stringify({ streams, ...others })), JOB_TYPES) : { streams };
    return this.turn((turn) => applyChangeSet(turn, { workload, remove }, 'test'));
  }

  submit(what) {
    return this.turn((turn) => submit(turn, { what: typeof what === 'string' ? what : { streams: [what] } }, 'test'));
  }

  command(command, id, value) {
    return this.turn((turn) =>
      (id.includes('-') ? commandJob : commandOccurrence)(turn, id, { command, value, actor: 'test' }),
    );
  }

  /** Moves on in steps, each of which ends exactly on a multiple of its length. */
  async passUntil(time, stepMs) {
    while (this.clock.now() < Date.parse(time)) {
      this.clock.leap(stepMs - (this.clock.now() % stepMs));
      await this.flow();
    }
  }

  async heal() {
    this.cutOff.clear();
    await this.flow(12_000);
  }

  jobs(filter = {}) {
    return findJobs(this.controller.engine.store, filter);
  }

  occurrences(filter = {}) {
    return findOccurrences(this.controller.engine.store, filter);
  }

  events() {
    return findEvents(this.controller.engine.store, { limit: 1e9 });
  }

  orders() {
    return this.controller.engine.store.selectFrom('orders').selectAll().orderBy('id').execute();
  }

  /** The starts of one stream's jobs, as `job@MM-DDTHH:MM` in UTC. */
  started(stream) {
    const own = this.starts.filter((start) => start.stream === stream);
    return own.map(({ job, at }) => `${job}@${new Date(at).toISOString().slice(5, 16)}`);
  }
}

/** Makes sites that are closed after each test. `linkedWith` starts on 2027-03-01 at midnight. */
export function planningSites() {
  const scratch = sharedSite();
  const sites = [];
  afterEach(() => sites.splice(0).forEach((site) => site.close()));
  const siteAt = async (time) => sites[sites.push(await PlanningSite.start(scratch.folder, time)) - 1];
  const linkedWith = async (streams, others) => {
    const site = await siteAt('2027-03-01T00:00Z');
    await site.apply(streams, others);
    await site.flow();
    return site;
  };
  return { siteAt, linkedWith };
}

/** Jobs j0, j1 and so on, one after the other, on these workstations. */
export function chain(...places) {
  return places.map((workstation, index) => ({
    name: `j${index}`,
    run: '0',
    workstation,
    follows: index > 0 ? [`j${index - 1}`] : undefined,
  }));
}

export function daily(name, time, jobs, fields) {
  return { name, timezone: 'UTC', runCycles: [{ rule: 'FREQ=DAILY', at: time }], jobs, ...fields };
}
