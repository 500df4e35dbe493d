import type { AgentFacts } from '../../controller-link/link/frames.ts';
import { idSource } from '../../workload/ids.ts';
import { nameKey } from '../../workload/names.ts';
import type { Site } from '../../workload/plan/deciders.ts';
import { Plan } from '../../workload/plan/plan.ts';
import type { Schedule } from '../../workload/plan/schedule.ts';
import { hasEnded, OCCURRENCE_STATUSES } from '../../workload/plan/status.ts';
import { factsOf } from '../agents/agent-view.ts';
import { AlertBook } from '../alerts/alert-book.ts';
import { ProbeAssignments } from '../files/probe-assignments.ts';
import type { Pending } from '../planning/pending.ts';
import type { Handover } from '../planning/schedules.ts';
import { findOccurrences, loadJobs } from '../store/plan-queries.ts';
import { inBatches, type Store, type Tables } from '../store/tables.ts';
import { lastEventNumber } from './history.ts';
import { loadSiteSettings, siteCapacity, type SiteSettings } from './site-settings.ts';

export type AgentRecord = Readonly<Tables['agents']>;

/** The part of the store that decisions need, in memory. Between turns it equals what is committed. */
export class State {
  readonly plan = new Plan();
  readonly nextId = idSource();
  lastEvent = 0;
  /** By the stream's name key: the agents that are told of its runs, and any change of schedule under way. */
  readonly followers = new Map<string, Set<string>>();
  readonly handovers = new Map<string, Handover>();
  /** The orders that no agent has answered yet, by id. */
  readonly orders = new Map<string, Pending>();
  readonly probes = new ProbeAssignments();
  /** By name key: what each agent that is not revoked last said of itself. */
  readonly enrolled = new Map<string, { name: string; facts: AgentFacts }>();
  readonly #agents = new Map<string, AgentRecord>();
  readonly #agentsByCredential = new Map<string, AgentRecord>();
  readonly #faultTolerant = new Map<string, string>();
  readonly site: Site = {
    faultTolerant: (workstation, ability) =>
      ability === undefined || this.enrolled.get(nameKey(workstation))?.facts.abilities?.includes(ability)
        ? this.#faultTolerant.get(nameKey(workstation))
        : undefined,
    homeOf: (resource) => this.settings.resources.get(nameKey(resource))?.workstation,
  };

  private constructor(
    public settings: SiteSettings,
    readonly alerts: AlertBook,
  ) {
    this.plan.capacity = siteCapacity(settings);
  }

  static async load(store: Store): Promise<State> {
    const state = new State(await loadSiteSettings(store), await AlertBook.load(store));
    const { plan } = state;
    state.lastEvent = await lastEventNumber(store);
    for (const agent of await store.selectFrom('agents').selectAll().execute()) state.putAgent(agent);
    for (const { stream_key: key, agent } of await store.selectFrom('followers').selectAll().execute())
      state.addFollower(key, agent);
    for (const order of await store
      .selectFrom('orders')
      .selectAll()
      .where('status', '=', 'pending')
      .orderBy('id')
      .execute())
      state.orders.set(order.id, order);
    for (const { stream_key: key, body } of await store.selectFrom('handovers').selectAll().execute())
      state.handovers.set(key, JSON.parse(body) as Handover);
    const schedules = store
      .selectFrom('schedules')
      .innerJoin('schedule_positions', 'schedule_positions.stream_key', 'schedules.stream_key');
    for (const { body, next_at: next } of await schedules.select(['body', 'next_at']).execute())
      plan.apply({ type: 'schedule.set', schedule: { ...(JSON.parse(body) as Schedule), next } });
    const open = await findOccurrences(store, { statuses: OCCURRENCE_STATUSES.filter((status) => !hasEnded(status)) });
    for (const batch of inBatches(open)) {
      const jobs = await loadJobs(
        store,
        batch.map(({ id }) => id),
      );
      for (const occurrence of batch) plan.load(occurrence, jobs.get(occurrence.id) ?? []);
    }
    return state;
  }

  async loadSettings(store: Store): Promise<void> {
    this.settings = await loadSiteSettings(store);
    this.plan.capacity = siteCapacity(this.settings);
  }

  addFollower(streamKey: string, agent: string): void {
    this.followers.set(streamKey, (this.followers.get(streamKey) ?? new Set<string>()).add(agent));
  }

  agents(): AgentRecord[] {
    return [...this.#agents.values()];
  }

  findAgent(name: string): AgentRecord | undefined {
    return this.#agents.get(nameKey(name));
  }

  agent(name: string): AgentRecord {
    const agent = this.findAgent(name);
    if (agent === undefined) throw new Error(`There is no agent ${name}`);
    return agent;
  }

  agentWithCredential(hash: string): AgentRecord | undefined {
    return this.#agentsByCredential.get(hash);
  }

  putAgent(agent: AgentRecord): void {
    const key = nameKey(agent.name);
    const earlier = this.#agents.get(key);
    if (earlier) this.#agentsByCredential.delete(earlier.credential_hash);
    this.#agents.set(key, agent);
    this.#agentsByCredential.set(agent.credential_hash, agent);
    if (agent.facts === earlier?.facts && agent.revoked_at === earlier.revoked_at) return;
    const facts = factsOf(agent);
    if (facts && agent.revoked_at === null) this.enrolled.set(key, { name: agent.name, facts });
    else this.enrolled.delete(key);
    if (facts?.faultTolerant) this.#faultTolerant.set(key, agent.name);
    else this.#faultTolerant.delete(key);
  }
}
