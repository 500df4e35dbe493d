import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { covers, destination, netRules, type NetRule } from '../../../workload/net-rule.ts';
import { errorCode, messageOf } from '../../../workload/problem.ts';
import type { GateRules } from './network-stage.ts';

const MAX_NOTES = 50;
const MAX_CONNECTIONS = 4096;
const FLUSH_PATIENCE_MS = 120_000;
// This host, and the link-local range in which clouds hand out credentials.
const INWARD = netRules(['127.0.0.0/8', '[::1]', '169.254.0.0/16', '[fe80::]/10', '[fd00:ec2::]/32']);
// The kernel takes these for this host, so they would slip past a denial of loopback.
const UNSPECIFIED = netRules(['0.0.0.0/8', '[::]']);
const LOOPBACK_ADDRESSES = ['127.0.0.1', '::1'];

export class Refusal extends Error {}

/** Decides which connections a job may have, and makes them. */
export class Gate {
  readonly #allow: NetRule[];
  readonly #deny: NetRule[];
  readonly #most: NetRule[];
  readonly #noted = new Set<string>();
  readonly #open = new Set<Socket>();
  #windDown?: (socket: Socket) => void;

  constructor(
    { allow, deny, most = ['*'] }: GateRules,
    private readonly write: (note: string) => void,
  ) {
    this.#allow = netRules(allow);
    this.#deny = netRules(deny);
    this.#most = netRules(most);
  }

  /** Whether any port of the host could be granted. */
  mayLookUp(name: string): boolean {
    const host = destination(name);
    if (host === undefined) return false;
    const isDenied = has(this.#deny, host);
    if (!isDenied && this.#allow.some((rule) => covers({ ...rule, port: undefined }, host))) return true;
    this.#note(isDenied ? deniedByRule(name) : notGranted(name));
    return false;
  }

  /** Rejects with a Refusal if the destination is not granted. */
  async connect(host: string, port: number): Promise<Socket> {
    const place = `${host.includes(':') ? `[${host}]` : host}:${port}`;
    try {
      if (this.#open.size >= MAX_CONNECTIONS) throw new Error(`the job has ${MAX_CONNECTIONS} connections open`);
      // The addresses that were judged are the ones that are dialled: a second lookup could give others.
      const addresses = await this.#judge(host, port, place);
      const socket = connect({
        ...{ host: 'judged', port, allowHalfOpen: true, noDelay: true, autoSelectFamily: true },
        lookup: (_name, _options, answer) => answer(null, addresses),
      });
      this.#open.add(socket.once('close', () => this.#open.delete(socket)));
      this.#windDown?.(socket);
      await once(socket, 'connect');
      return socket;
    } catch (error) {
      this.#note(
        error instanceof Refusal ? error.message : `cannot reach ${place}: ${errorCode(error) ?? messageOf(error)}`,
      );
      throw error;
    }
  }

  /** The job has ended, and what it sent may still be on its way. `onLoss` is called if a server stops taking that. */
  finish(onLoss: () => void): void {
    this.#windDown = (socket) => {
      if (socket.writableFinished) socket.destroy();
      socket.once('finish', () => socket.destroy());
      socket.setTimeout(FLUSH_PATIENCE_MS, () => {
        this.write('a server has stopped taking what the job sent, and the rest of it is lost');
        socket.resetAndDestroy();
        onLoss();
      });
    };
    this.#open.forEach(this.#windDown);
  }

  async #judge(host: string, port: number, place: string): Promise<{ address: string; family: number }[]> {
    const asked = destination(host, port);
    if (asked === undefined)
      throw new Refusal('denied a connection to something that is neither a name nor an address');
    if (has(this.#deny, asked)) throw new Refusal(deniedByRule(place));
    // In the sandbox, localhost has an address like any other, and a client that has looked it up dials that.
    if (!has(this.#allow, asked) && LOOPBACK_ADDRESSES.includes(host)) {
      if (has(this.#allow, { kind: 'name', name: 'localhost', port })) return this.#judge('localhost', port, place);
    }
    if (!has(this.#allow, asked)) throw new Refusal(notGranted(place));

    const denied = [...this.#deny, ...UNSPECIFIED, ...(asked.kind === 'addresses' ? await this.#deniedHosts() : [])];
    // Whoever has a name in a granted domain says what it stands for.
    const vouches = (rules: readonly NetRule[], real: NetRule): boolean =>
      has(rules, real) || rules.some((rule) => rule.kind !== 'domain' && covers(rule, asked));
    const addresses = await lookup(host, { all: true });
    const usable = addresses.filter(({ address }) => {
      const real = destination(address, port);
      return (
        real && !has(denied, real) && (!has(INWARD, real) || (vouches(this.#allow, real) && vouches(this.#most, real)))
      );
    });
    if (usable.length > 0) return usable;
    const address = addresses[0]?.address ?? '';
    throw new Refusal(`denied ${place}: it stands for ${address}, which is denied, or needs a grant of its own`);
  }

  /** The addresses of the hosts that are denied by name. */
  async #deniedHosts(): Promise<NetRule[]> {
    const lookups = this.#deny.map(async (rule) => {
      const found = rule.kind === 'name' ? await lookup(rule.name, { all: true }).catch(() => []) : [];
      return found.flatMap(({ address }) => destination(address, rule.port) ?? []);
    });
    return (await Promise.all(lookups)).flat();
  }

  #note(text: string): void {
    if (this.#noted.has(text) || this.#noted.size > MAX_NOTES) return;
    this.write(this.#noted.add(text).size > MAX_NOTES ? 'further notes on the network are left out' : text);
  }
}

function has(rules: readonly NetRule[], place: NetRule): boolean {
  return rules.some((rule) => covers(rule, place));
}

function notGranted(place: string): string {
  return `denied network access to ${place}. To allow it, add it to permissions.net, or pass --allow-net=${place}`;
}

function deniedByRule(place: string): string {
  return `denied network access to ${place}, by deny.net of the job or of the host's policy`;
}
