import { randomBytes } from 'node:crypto';
import { ControllerAddresses } from '../../dist/controller-link/controller-addresses.js';
import { LinkKeeper } from '../../dist/controller-link/link/link-keeper.js';
import { systemClock } from '../../dist/host/clock.js';
import { silentLog } from '../../dist/host/daemon-log.js';
import { endReport, RawAgent } from '../../test/support/raw-agent.js';

/** The real agent's end of the link, with its dialling, heartbeats and retries. It has no journal, and each job ends at once. */
export class SimulatedAgent {
  isLinked = false;
  /** How often it has lost its link. */
  losses = 0;
  /** The attempts that it has been told to run, repeats included. */
  runs = 0;
  #link;
  #outbox = [];
  #position = { received: 0, sent: 0, acknowledged: 0 };

  static async enrolled(site, name, slots) {
    const { credential } = await RawAgent.enrolled(site, name);
    return new SimulatedAgent(site, credential, slots);
  }

  constructor(site, credential, slots) {
    const { url, ca } = site.profile;
    const id = randomBytes(12).toString('hex');
    const facts = { version: '0', host: 'bench', platform: 'bench', slots, pools: [], labels: {}, jobTypes: ['native'] };
    const addresses = new ControllerAddresses({ urls: [url], credential, ca, proxy: 'never' });
    const side = { introduce: () => ({ instance: id, journal: id, ...this.#position, facts }), mailbox: this.#mailbox() };
    this.#link = new LinkKeeper(addresses, side, systemClock, silentLog());
    this.#link.on('linked', () => (this.isLinked = true));
    this.#link.on('unlinked', () => ([this.losses, this.isLinked] = [this.losses + Number(this.isLinked), false]));
    site.beforeClose(() => {
      this.#link.stop();
      addresses.close();
    });
    void this.#link.run();
  }

  #mailbox() {
    return {
      read: async (after, limit) => this.#outbox.filter(({ seq }) => seq > after).slice(0, limit),
      release: (through) => {
        this.#position.acknowledged = through;
        this.#outbox = this.#outbox.filter(({ seq }) => seq > through);
      },
      store: async (first, commands) => {
        this.#position.received = first + commands.length - 1;
        for (const { attempt } of commands.filter(({ type }) => type === 'run')) {
          this.runs += 1;
          for (const report of [{ type: 'started', attempt, at: Date.now(), pid: 1 }, endReport(attempt)])
            this.#outbox.push({ seq: ++this.#position.sent, text: JSON.stringify(report) });
        }
        this.#link.wake();
      },
    };
  }
}
