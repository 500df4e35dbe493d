import type { AgentFacts } from '../../controller-link/link/frames.ts';
import { nameKey } from '../../workload/names.ts';
import type { AgentsFor, AvailableAgent } from '../../workload/plan/dispatch.ts';
import { ANY_AGENT, PINNED } from '../../workload/plan/queue-names.ts';

/** The agents that can be given work, under each name that a job may ask for. */
export class Roster {
  /** From a workstation that has been offline too long to its alternate, both as name keys. */
  diversions = new Map<string, string>();
  /** The same for a workstation that is being drained. */
  drains = new Map<string, string>();
  readonly #members = new Map<string, Map<string, AvailableAgent>>();
  readonly #keys = new Map<string, string[]>();

  readonly agentsFor: AgentsFor = (queue) => {
    const workstation = queue.endsWith(PINNED)
      ? queue.slice(0, -PINNED.length)
      : (this.drains.get(queue) ?? this.diversions.get(queue) ?? queue);
    return this.#members.get(workstation)?.values() ?? [];
  };

  add(name: string, { host, slots, pools }: AgentFacts): void {
    const keys = [ANY_AGENT, name, ...pools].map(nameKey);
    this.remove(name);
    this.#keys.set(name, keys);
    for (const key of keys) {
      const members = this.#members.get(key) ?? new Map<string, AvailableAgent>();
      this.#members.set(key, members.set(name, { name, host, slots }));
      this.diversions.delete(key);
    }
  }

  remove(name: string): void {
    for (const key of this.#keys.get(name) ?? []) this.#members.get(key)?.delete(name);
    this.#keys.delete(name);
  }
}
