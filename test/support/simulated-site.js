import { AttemptRunner } from '../../agent/attempts/attempt-runner.ts';
import { journalInMemory } from '../../agent/journal/journal-file.ts';
import { Journal } from '../../agent/journal/journal.ts';
import { linkSide } from '../../agent/link-side.ts';
import { StdlistShelf, stdlistSource } from '../../agent/logs/stdlist-shelf.ts';
import { LinkKeeper } from '../../controller-link/link/link-keeper.ts';
import { LogShipper } from '../../controller-link/logs/log-shipper.ts';
import { Links } from '../../controller/agents/links.ts';
import { Roster } from '../../controller/agents/roster.ts';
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
      this.dead = true;
      file.rollBack();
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
  #journalFile = journalInMemory().file;
  #storeFile = new SqliteFile(IN_MEMORY);

  constructor(folder) {
    this.folder = folder;
    migrate(this.#storeFile, IN_MEMORY, STORE_MIGRATIONS);
    this.#storeFile.run("insert into agents values ('a', 'A', 'hash', 0, null, null, null, null, 0, 0, 0, 0)");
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
    const links = new Links(engine, roster, 1000, life.clock, log);
    this.controller = {
      life,
      engine,
      links,
      collector: new Collector(engine, files, () => undefined),
      stop: () => engine.close(),
    };
  }

  async restartAgent() {
    this.#crash(this.agent);
    const life = new Life(this.clock, this.#journalFile);
    const journal = new Journal({ file: life.file }, life.clock, log);
    const shipper = new LogShipper(
      new StdlistShelf(this.folder, journal, life.clock),
      (pieces) => this.#collect(pieces),
      life.clock,
      log,
    );
    const onOutput = (notice) => shipper.offer(stdlistSource(this.folder, notice));
    const context = {
      agent: 'A',
      user: 'u',
      journal,
      catalog: [this.work.typeFor(life)],
      stdlistFolder: this.folder,
      maxLogBytes: Infinity,
      clock: life.clock,
      log,
      onOutput,
    };
    const runner = new AttemptRunner(context, 2);
    (await runner.recover())();
    const keeper = new LinkKeeper(
      { dial: async () => this.#dial(life), provedUseless: () => undefined, canImprove: async () => false },
      linkSide(journal, runner, { slots: 2 }),
      life.clock,
      log,
    );
    journal.onReports = () => keeper.wake();
    keeper.onLinked = () => shipper.retryNow();
    void keeper.run();
    this.agent = { life, stop: () => [keeper.stop(), shipper.stop(), runner.close()] };
  }

  close() {
    for (const process of [this.agent, this.controller]) this.#crash(process);
    for (const file of [this.#journalFile, this.#storeFile]) file.close();
  }

  #dial(life) {
    const { engine, links } = this.controller;
    const [agentEnd, controllerEnd] = this.network.connect(life, this.controller.life);
    links.accept(engine.state.agent('A'), controllerEnd);
    return { channel: agentEnd, url: 'simulated' };
  }

  async #collect(pieces) {
    const fate = this.nextLogRequest;
    this.nextLogRequest = 'pass';
    if (fate === 'lose-request') throw new Error(fate);
    const receipt = await this.controller.collector.receive(
      'A',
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
