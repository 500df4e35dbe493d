import type { AgentFacts } from '../../controller-link/link/frames.ts';
import { nameKey } from '../../workload/names.ts';
import { ABILITY } from '../../workload/plan/abilities.ts';
import type { AgentsFor, AvailableAgent } from '../../workload/plan/dispatch.ts';
import { ANY_AGENT, PINNED } from '../../workload/plan/queue-names.ts';

interface Member extends AvailableAgent {
  readonly abilities: readonly string[];
}

/** The agents that can be given work, under each name that a job may ask for. */
export class Roster {
  /** From a workstation that has been offline too long to its alternate, both as name keys. */
  diversions = new Map<string, string>();
  /** The same for a workstation that is being drained. */
  drains = new Map<string, string>();
  /** The enrolled agents, online or not. */
  enrolled: () => Iterable<{ name: string; facts: AgentFacts }> = () => [];
  readonly #members = new Map<string, Map<string, Member>>();
  /** The answers of `#ableAt`, until an agent comes or goes. */
  readonly #able = new Map<string, readonly Member[]>();
  readonly #keys = new Map<string, string[]>();

  readonly agentsFor: AgentsFor = (queue, wanted = []) => {
    const workstation = queue.endsWith(PINNED)
      ? queue.slice(0, -PINNED.length)
      : (this.drains.get(queue) ?? this.diversions.get(queue) ?? queue);
    const able = this.#ableAt(workstation, wanted);
    if (able.length > 0) return able;
    const online = this.#ableAt(workstation, []);
    // Where no agent could ever run the job, it goes to one that will refuse it and say why.
    return online.length === 0 || this.#knowsAble(workstation, wanted) ? [] : online;
  };

  add(name: string, facts: AgentFacts): void {
    const keys = keysOf(name, facts);
    const member = { name, host: facts.host, slots: facts.slots, abilities: abilitiesIn(facts) };
    this.remove(name);
    this.#keys.set(name, keys);
    for (const key of keys) {
      const members = this.#members.get(key) ?? new Map<string, Member>();
      this.#members.set(key, members.set(name, member));
      this.diversions.delete(key);
    }
  }

  remove(name: string): void {
    for (const key of this.#keys.get(name) ?? []) this.#members.get(key)?.delete(name);
    this.#keys.delete(name);
    this.#able.clear();
  }

  #ableAt(workstation: string, wanted: readonly string[]): readonly Member[] {
    const members = this.#members.get(workstation);
    if (members === undefined) return [];
    const key = [workstation, ...wanted].join('\n');
    const able = this.#able.get(key) ?? [...members.values()].filter(({ abilities }) => hasAll(abilities, wanted));
    this.#able.set(key, able);
    return able;
  }

  #knowsAble(workstation: string, wanted: readonly string[]): boolean {
    for (const { name, facts } of this.enrolled())
      if (keysOf(name, facts).includes(workstation) && hasAll(abilitiesIn(facts), wanted)) return true;
    return false;
  }
}

/** An agent that reports none has no sandbox, and no policy. */
export function abilitiesIn({ abilities, jobTypes }: AgentFacts): string[] {
  return abilities ?? [...jobTypes, ABILITY.unconfined];
}

function keysOf(name: string, { pools }: AgentFacts): string[] {
  return [ANY_AGENT, name, ...pools].map(nameKey);
}

function hasAll(abilities: readonly string[], wanted: readonly string[]): boolean {
  return wanted.every((ability) => abilities.includes(ability));
}
