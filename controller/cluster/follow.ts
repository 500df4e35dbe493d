import type { ServerResponse } from 'node:http';
import { Instruments } from '../../host/instruments.ts';
import { messageOf } from '../../workload/problem.ts';
import { OWNER_ROUTE } from '../api/cluster-routes.ts';
import type { Handler, Visit } from '../front-door.ts';
import { clusterMetrics } from '../metrics.ts';
import { admitForwarded } from './forwarded.ts';
import { Forwarder } from './forwarder.ts';
import type { Leadership } from './lead.ts';
import type { Leader } from './lease-messages.ts';

/** What a controller does for as long as it does not lead: it has its own metrics, and passes all else on. */
export class Following implements Handler {
  readonly #forwarder?: Forwarder;
  #hasComplained = false;

  constructor(
    private readonly leadership: Leadership,
    /** Undefined while there is none. */
    readonly leader: Leader | undefined,
  ) {
    this.#forwarder = leader && new Forwarder(leader, leadership.cluster.authority.cert, this.complain);
  }

  take(visit: Visit): boolean | Promise<boolean> {
    if (!admitForwarded(visit, undefined)) return true;
    if ('response' in visit && visit.request.url === '/metrics') return this.#sendMetrics(visit.response);
    return this.#forwarder?.take(visit) ?? false;
  }

  close(): void {
    this.#forwarder?.close();
  }

  async ownerToken(earlier: string | undefined): Promise<string | undefined> {
    const call = {
      method: 'POST',
      path: OWNER_ROUTE,
      token: this.leader?.key,
      json: { earlier },
      idleMs: 3000,
    } as const;
    return (await this.#forwarder?.endpoint.json<{ token: string }>(call))?.token;
  }

  readonly complain = (error: unknown): void => {
    if (this.#hasComplained) return;
    this.#hasComplained = true;
    const remedy =
      'If it is gone, another takes over. If not, give it an address that others can reach, with --advertise.';
    this.leadership.seat.log.warn(
      { leader: this.leader?.url, cause: messageOf(error), remedy },
      'Cannot reach the leader',
    );
  };

  async #sendMetrics(response: ServerResponse): Promise<boolean> {
    const instruments = new Instruments();
    clusterMetrics(instruments, false, () => this.leadership.lease.sighting.members);
    response.setHeader('content-type', instruments.registry.contentType).end(await instruments.registry.metrics());
    return true;
  }
}
