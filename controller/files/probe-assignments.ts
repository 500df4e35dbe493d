import { nameKey } from '../../workload/names.ts';
import type { AgentsFor } from '../../workload/plan/dispatch.ts';
import { wantedProbes, type Probe } from '../../workload/plan/file-probes.ts';
import { ANY_AGENT, PINNED } from '../../workload/plan/queue-names.ts';
import type { Turn } from '../engine/turn.ts';

/** Which agent is looking for which file of an `opens`. It lasts only as long as that agent's link. */
export class ProbeAssignments {
  readonly #agents = new Map<string, string>();
  #version = -1;

  isAssigned(id: string, agent: string): boolean {
    return this.#agents.get(id) === agent;
  }

  /** Call when an agent comes or goes, and with the `id` of a probe when it has answered that. */
  forget(agent: string, id?: string): void {
    for (const one of id === undefined ? this.#agents.keys() : [id])
      if (this.isAssigned(one, agent)) this.#agents.delete(one);
    this.#version = -1;
  }

  /** Asks for the files that have come to matter, and calls off the others. One agent looks for a whole pool. */
  update(turn: Turn, agentsFor: AgentsFor): void {
    const { plan } = turn.state;
    if (this.#version === plan.seekersVersion) return;
    this.#version = plan.seekersVersion;
    const wanted = new Map(wantedProbes(plan).map((probe) => [probe.id, probe]));
    const changes = new Map<string, { add: Probe[]; remove: string[] }>();
    const changesFor = (agent: string): { add: Probe[]; remove: string[] } => {
      const own = changes.get(agent) ?? { add: [], remove: [] };
      changes.set(agent, own);
      return own;
    };
    for (const [id, agent] of this.#agents)
      if (!wanted.has(id) && this.#agents.delete(id)) changesFor(agent).remove.push(id);
    for (const [id, probe] of wanted) {
      const [agent] = this.#agents.has(id) ? [] : agentsFor(nameKey(probe.workstation ?? ANY_AGENT) + PINNED);
      if (agent === undefined) continue;
      this.#agents.set(id, agent.name);
      changesFor(agent.name).add.push(probe);
    }
    for (const [agent, change] of changes) turn.send(agent, { type: 'probes', ...change });
  }
}
