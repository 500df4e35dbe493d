import { mkdirSync } from 'node:fs';
import { AttemptRunner } from '../../agent/attempts/attempt-runner.ts';
import { FileServices } from '../../agent/files/file-services.ts';
import { journalInMemory } from '../../agent/journal/journal-file.ts';
import { Journal } from '../../agent/journal/journal.ts';
import { afterReports, linkSide } from '../../agent/link-side.ts';
import { StdlistShelf, stdlistSource } from '../../agent/logs/stdlist-shelf.ts';
import { LocalPlan } from '../../agent/plan/local-plan.ts';
import { startAfterContact } from '../../agent/plan/start-after-contact.ts';
import { LinkKeeper } from '../../controller-link/link/link-keeper.ts';
import { LogShipper } from '../../controller-link/logs/log-shipper.ts';
import { Links } from '../../controller/agents/links.ts';
import { Roster } from '../../controller/agents/roster.ts';
import { holdAfterRollback } from '../../controller/backup/after-rollback.ts';
import { Collector } from '../../controller/collector/collector.ts';
import { Engine } from '../../controller/engine/engine.ts';
import { State } from '../../controller/engine/state.ts';
import { STORE_MIGRATIONS } from '../../controller/store/migrations.ts';
import { storeOn } from '../../controller/store/open-store.ts';
import { silentLog } from '../../host/daemon-log.ts';
import { migrate } from '../../host/database-file.ts';
import { IN_MEMORY, SqliteFile } from '../../host/sqlite-file.ts';
import { FakeClock } from './fake-clock.js';
import { SimulatedNetwork } from './simulated-network.js';
import { SimulatedWork } from './simulated-work.js';

const log = silentLog();

/** One life of a process. After `crash`, its timers never fire and its uncommitted writes are gone. */
class Life {
  dead = false;

  constructor(clock, file) {
    this.clock = {
      now: () => clock.now(),
      elapsed: () => clock.elapsed(),
      after: (ms, callback) => clock.after(ms, () => this.dead || callback()),
    };
    const use =
      (method) =>
      (...args) => {
        if (this.dead) throw new Error('crashed');
        return file[method](...args);
      };
    this.file = { all: use('all'), run: use('run'), transaction: use('transaction'), rollBack: use('rollBack') };
    this.crash = () => {
      if (!this.dead) file.rollBack();
      this.dead = true;
    };
  }
}

/** The real controller engine, journal, runner, shipper and both ends of the link, on a simulated network and clock. */
export class SimulatedSite {
  clock = new FakeClock();
  network = new SimulatedNetwork();
  work = new SimulatedWork();
  logs = new Map();
  /** What becomes of the next log request: 'pass', 'lose-request' or 'lose-answer'. */
  nextLogRequest = 'pass';
  /** The names of the agents that cannot reach the controller. */
  cutOff = new Set();
  agents = {};
  #journalFiles = {};
  #storeFile = new SqliteFile(IN_MEMORY, 'when-busy');

  /** `options` has each agent's options, by name. */
  constructor(folder, options = { A: {} }, heartbeatMs = 1000) {
    Object.assign(this, { folder, options, heartbeatMs });
    migrate(this.#storeFile, IN_MEMORY, STORE_MIGRATIONS);
    for (const name of Object.keys(options)) {
      this.#storeFile.run('insert into agents values (?, ?, ?, 0, null, null, null, null, 0, 0, 0, 0)', [
        name,
        name,
        name,
      ]);
      this.#journalFiles[name] = journalInMemory().file;
      mkdirSync(`${folder}/${name}`);
    }
  }

  async restartController() {
    this.#crash(this.controller);
    const life = new Life(this.clock, this.#storeFile);
    const [store, roster] = [storeOn(life.file), new Roster()];
    const engine = new Engine(store, await State.load(store), roster.agentsFor, life.clock, log);
    const files = {
      write: async (attempt, offset, bytes) =>
        life.dead ||
        this.logs.set(attempt, Buffer.concat([(this.logs.get(attempt) ?? bytes).subarray(0, offset), bytes])),
      sizeOf: async (attempt) => this.logs.get(attempt)?.length ?? 0,
      read: (attempt, start, end) => [this.logs.get(attempt).subarray(start, end)],
    };
    const links = new Links(engine, roster, this.heartbeatMs, life.clock, log);
    this.controller = {
      life,
      engine,
      links,
      collector: new Collector(engine, files, () => undefined),
      stop: () => engine.close(),
    };
    engine.wake();
  }

  async restartAgent(name = 'A') {
    this.stopAgent(name);
    const life = new Life(this.clock, this.#journalFiles[name]);
    const { clock } = life;
    const stdlistFolder = `${this.folder}/${name}`;
    const journal = new Journal({ file: life.file }, clock, log);
    const local = new LocalPlan(name, journal, clock);
    const collect = afterReports(local, (pieces) => this.#collect(name, pieces));
    const shipper = new LogShipper(new StdlistShelf(stdlistFolder, journal, clock), collect, clock, log);
    const onOutput = (notice) => shipper.offer(stdlistSource(stdlistFolder, notice));
    const catalog = [this.work.typeFor(life)];
    const context = {
      agent: name,
      user: 'u',
      journal,
      catalog,
      launcher: {},
      sandbox: { policy: {} },
      stdlistFolder,
      maxLogBytes: Infinity,
      clock,
      log,
      onOutput,
    };
    const runner = new AttemptRunner(context, 2);
    (await runner.recover())();
    const files = new FileServices(local, { observer: () => undefined, clock, log });
    local.attach(runner);
    const keeper = new LinkKeeper(
      { dial: async () => this.#dial(name, life), provedUseless: () => undefined, canImprove: async () => false },
      linkSide(local, runner, files, { slots: 2, ...this.options[name] }),
      clock,
      log,
    );
    startAfterContact(local, keeper, clock);
    journal.onReports = () => keeper.wake();
    keeper.on('linked', () => shipper.retryNow());
    this.agents[name] = { life, local, stop: () => [keeper.stop(), shipper.stop(), runner.close(), local.close()] };
    void keeper.run();
  }

  async loseJournal(name) {
    this.stopAgent(name);
    this.#journalFiles[name].close();
    this.#journalFiles[name] = journalInMemory().file;
    await this.restartAgent(name);
  }

  /** Returns the step that restores the store as it is now, and starts the controller on it. */
  backUp() {
    const file = this.#storeFile;
    const tables = file
      .all("select name from sqlite_schema where type = 'table'")
      .map(({ name }) => [name, file.all(`select * from ${name}`)]);
    return async () => {
      this.#crash(this.controller);
      for (const [name, rows] of tables) {
        file.run(`delete from ${name}`);
        for (const row of rows.map(Object.values)) file.run(`insert into ${name} values (${row.map(() => '?')})`, row);
      }
      await this.restartController();
      await this.controller.engine.run((turn) => holdAfterRollback(turn, 'Restored'));
    };
  }

  stopAgent(name) {
    this.#crash(this.agents[name]);
  }

  cut(name) {
    this.cutOff.add(name);
    this.disconnect(name);
  }

  disconnect(name) {
    for (const end of this.agents[name]?.ends ?? []) if (!end.life.dead) end.listener?.closed(new Error('cut'));
  }

  /** Lets a healthy network deliver all that there is, and the processes finish with it, while `ms` pass. */
  async flow(ms = 400) {
    for (let left = ms, quiet = 0; left > 0 || quiet < 2; left -= 100) {
      quiet = this.network.inFlight.length > 0 ? 0 : quiet + 1;
      while (this.network.inFlight.length > 0) this.network.deliver();
      await this.clock.advance(left > 0 ? 100 : 0);
    }
  }

  close() {
    for (const process of [...Object.values(this.agents), this.controller]) this.#crash(process);
    for (const file of [...Object.values(this.#journalFiles), this.#storeFile]) file.close();
  }

  #dial(name, life) {
    if (this.cutOff.has(name) || this.controller.life.dead) throw new Error('unreachable');
    const { engine, links } = this.controller;
    const ends = (this.agents[name].ends = this.network.connect(life, this.controller.life));
    links.accept(engine.state.agent(name), ends[1]);
    return { channel: ends[0], url: 'simulated' };
  }

  async #collect(name, pieces) {
    if (this.cutOff.has(name)) throw new Error('unreachable');
    const fate = this.nextLogRequest;
    this.nextLogRequest = 'pass';
    if (fate === 'lose-request') throw new Error(fate);
    const receipt = await this.controller.collector.receive(
      name,
      pieces.map((piece) => ({ ...piece, bytes: Buffer.from(piece.bytes) })),
    );
    if (fate === 'lose-answer') throw new Error(fate);
    return receipt;
  }

  #crash(process) {
    process?.life.crash();
    process?.stop();
  }
}
