import { hostname } from 'node:os';
import { pause } from '../../host/clock.ts';
import { VERSION } from '../../host/installation.ts';
import { ownerToken } from '../access/owner-profile.ts';
import type { Engine } from '../engine/engine.ts';
import type { Seat } from '../seat.ts';
import { Following } from './follow.ts';
import type { Joined } from './join-cluster.ts';
import { lead, openClusterMark, type Leadership } from './lead.ts';
import { Lease, type Tenure } from './lease.ts';

const RETRY_MS = 100;

/** One controller of a cluster. It leads while it has the lease, and otherwise follows whoever has. */
export class ClusterMember {
  readonly #leadership: Leadership;
  /** A tenure starts only when the one before has been cleared away. */
  #tenures = Promise.resolve();
  #tenure?: Tenure;
  #engine?: Engine;
  #following?: Following;
  #trouble?: string;
  #marked?: number;
  #stopped = false;

  constructor(seat: Seat, cluster: Joined, url: string) {
    const lease = new Lease(cluster.db, { url, host: hostname(), version: VERSION, joinedAt: Date.now() });
    this.#leadership = { seat, cluster, url, lease };
    lease.on('won', (tenure) => this.#lead(tenure)).on('sighting', () => this.#review());
  }

  /** Waits until the cluster has a leader that answers. */
  async ownerToken(earlier: string | undefined): Promise<string> {
    while (!this.#stopped) {
      const following = this.#following;
      const asked = this.#engine ? ownerToken(this.#engine, earlier) : following?.ownerToken(earlier);
      const token = await asked?.catch((error: unknown) => following?.complain(error));
      if (typeof token === 'string') return token;
      await pause(RETRY_MS);
    }
    throw new Error('The controller has stopped');
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    this.#leadership.seat.door.serve(undefined);
    await this.#engine?.close();
    this.#tenure?.end(new Error('the controller is stopping'));
    await Promise.all([this.#leadership.lease.stop(), this.#tenures]);
  }

  #lead(tenure: Tenure): void {
    if (this.#stopped) return;
    [this.#tenure, this.#following] = [tenure, undefined];
    this.#leadership.seat.door.serve(undefined);
    this.#tenures = this.#tenures.then(async () => {
      await lead(this.#leadership, tenure, (engine) => (this.#engine = engine));
      this.#engine = undefined;
    });
  }

  #review(): void {
    const { seat, url, lease } = this.#leadership;
    const { leader: announced, members, lastEvent } = lease.sighting;
    const isAmbiguous = members.filter((member) => member.url === url).length > 1;
    const {
      trouble = isAmbiguous ? `Another controller has the address ${url}. Give each its own --advertise.` : undefined,
    } = lease.sighting;
    if (trouble !== undefined && trouble !== this.#trouble)
      seat.log.warn({ cause: trouble }, 'The cluster is in trouble');
    this.#trouble = trouble;
    if (this.#stopped || this.#tenure?.hasEnded === false) return;

    const isThere = announced?.url !== url && members.some((member) => member.url === announced?.url);
    // A controller that has lost the database can still serve through a leader that has not.
    const leader = lastEvent === undefined ? this.#following?.leader : isThere ? announced : undefined;
    if (this.#following === undefined || leader?.key !== this.#following.leader?.key) {
      if (leader) seat.log.info({ leader: leader.url }, 'Following the leader');
      seat.door.serve((this.#following = new Following(this.#leadership, leader)));
    }
    if (isThere && lastEvent !== undefined) this.#mark(lastEvent);
  }

  /** So that this controller can tell, should it come to lead, that the database has gone back in time. */
  #mark(lastEvent: number): void {
    if (lastEvent === this.#marked) return;
    const mark = openClusterMark(this.#leadership.seat.folder);
    mark.set((this.#marked = lastEvent));
    mark.close();
  }
}
