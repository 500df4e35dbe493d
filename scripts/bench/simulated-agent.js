import { randomBytes } from 'node:crypto';
import tls from 'node:tls';
import { ControllerAddresses } from '../../dist/controller-link/controller-addresses.js';
import { Endpoint } from '../../dist/controller-link/http/endpoint.js';
import { trustIn } from '../../dist/controller-link/http/trust.js';
import { LinkKeeper } from '../../dist/controller-link/link/link-keeper.js';
import { systemClock } from '../../dist/host/clock.js';
import { silentLog } from '../../dist/host/daemon-log.js';
import { endReport } from '../../test/support/raw-agent.js';

const ENROLLING_AT_ONCE = 50;

/** Node sets TLS up afresh for each connection. That is nothing to one agent, but thousands in one process would stall it. */
export function shareTlsContext(site) {
  const [original, shared] = [tls.createSecureContext, tls.createSecureContext({ ca: site.profile.ca })];
  tls.createSecureContext = () => shared;
  site.onClose(() => (tls.createSecureContext = original));
}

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

  /** Enrols an agent under each name, and sets it dialling. */
  static async fleet(site, names, slots) {
    const { url, ca, token } = site.profile;
    const [endpoint, waiting, agents] = [new Endpoint(url, trustIn(ca), 'never'), names.values(), []];
    const post = (path, token, json) => endpoint.json({ method: 'POST', path, token, json });
    const enrolMore = async () => {
      for (const name of waiting) {
        const credential = `otr_agent_${randomBytes(24).toString('hex')}`;
        const join = await post('/api/v1/tokens', token, { role: 'agent' });
        await post('/link/v1/enrol', join.token.split('.')[0], { name, credential });
        agents.push(new SimulatedAgent(site, credential, slots));
      }
    };
    await Promise.all(Array.from({ length: ENROLLING_AT_ONCE }, enrolMore)).finally(() => endpoint.close());
    return agents;
  }

  constructor(site, credential, slots) {
    const { url, ca } = site.profile;
    const id = randomBytes(12).toString('hex');
    const facts = {
      version: '0',
      host: 'bench',
      platform: 'bench',
      slots,
      pools: [],
      labels: {},
      jobTypes: ['native'],
    };
    const addresses = new ControllerAddresses({ urls: [url], credential, ca, proxy: 'never' });
    const side = {
      introduce: () => ({ instance: id, journal: id, ...this.#position, facts }),
      mailbox: this.#mailbox(),
    };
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
