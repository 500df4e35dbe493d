import { setTimeout as sleep } from 'node:timers/promises';
import { Relay } from '../../test/support/relay.js';
import { until } from '../../test/support/until.js';

// Four of these end a silent link, so some stalls are sat out and some are not.
const HEARTBEAT = '400ms';

/** The faults that can befall a site's agents and links. Its controllers add their own. */
export class Faults {
  /** One in front of each controller. */
  relays = [];
  /** Every daemon that has been started. */
  daemons = [];
  /** For each loss of a controller that has a peer, the seconds until work went on. */
  resumptions = [];
  injectors = [
    ...Array(3).fill(['agent kills', () => this.#killAgent()]),
    ['cuts', () => this.random.pick(this.relays).cut()],
    ['stalls', () => this.#disturb('stall', 2500)],
    ['drops', () => this.#disturb('drop', 800)],
  ];

  constructor(site, random) {
    Object.assign(this, { site, random });
  }

  /** Usually the new process is given time to start. Sometimes the next fault finds it starting. */
  async restart(victim, start) {
    const waits = this.random.below(4) > 0;
    await victim.stop('SIGKILL');
    const daemon = await start();
    this.daemons.push(daemon);
    if (waits) await until(() => daemon.stderr.includes(' started"') || daemon.code !== undefined);
  }

  #killAgent() {
    const { site } = this;
    const name = this.random.pick(Object.keys(site.agents));
    return this.restart(
      site.agents[name],
      () => (site.agents[name] = site.start(['agent', '--data', site.path(name)])),
    );
  }

  async #disturb(mode, longestMs) {
    const relay = this.random.pick(this.relays);
    relay.set(mode, this.random.pick([['up'], ['down'], ['up', 'down']]));
    await sleep(this.random.below(longestMs));
    relay.set('pass');
  }
}

/** One controller, on its embedded store. */
export async function startAlone(faults) {
  const { site } = faults;
  faults.daemons.push(await site.startController(['--tls', '--heartbeat', HEARTBEAT]));
  faults.relays.push(await Relay.before(site));
  const kill = () => faults.restart(site.controller, () => site.startController(undefined, { ready: false }));
  faults.injectors.push(['controller kills', kill]);
}
