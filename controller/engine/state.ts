import type { WorkstationDefinition } from '../../workload/definitions/workload-schema.ts';
import { idSource } from '../../workload/ids.ts';
import { nameKey } from '../../workload/names.ts';
import { Plan } from '../../workload/plan/plan.ts';
import { listDefinitions } from '../store/definition-queries.ts';
import { findOccurrences, loadJobs } from '../store/plan-queries.ts';
import type { Store, Tables } from '../store/tables.ts';
import { lastEventNumber } from './history.ts';

export type AgentRecord = Readonly<Tables['agents']>;

/** The part of the store that decisions need, in memory. Between turns it equals what is committed. */
export class State {
  readonly plan = new Plan();
  readonly nextId = idSource();
  lastEvent = 0;
  /** By name key. */
  workstations: ReadonlyMap<string, WorkstationDefinition> = new Map();
  readonly #agents = new Map<string, AgentRecord>();
  readonly #agentsByCredential = new Map<string, AgentRecord>();

  static async load(store: Store): Promise<State> {
    const state = new State();
    state.lastEvent = await lastEventNumber(store);
    await state.loadWorkstations(store);
    for (const agent of await store.selectFrom('agents').selectAll().execute()) state.putAgent(agent);
    for (const occurrence of await findOccurrences(store, { statuses: ['EXEC', 'HOLD', 'STUCK'] })) {
      state.plan.load(occurrence, await loadJobs(store, occurrence.id));
    }
    return state;
  }

  async loadWorkstations(store: Store): Promise<void> {
    const stored = await listDefinitions(store, 'workstation');
    this.workstations = new Map(stored.map(({ name, definition }) => [nameKey(name), definition]));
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
    const earlier = this.findAgent(agent.name);
    if (earlier) this.#agentsByCredential.delete(earlier.credential_hash);
    this.#agents.set(nameKey(agent.name), agent);
    this.#agentsByCredential.set(agent.credential_hash, agent);
  }
}
