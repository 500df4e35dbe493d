import type { Need, ResourceDefinition } from '../definitions/control-schemas.ts';
import type { JobId } from '../ids.ts';
import { nameKey } from '../names.ts';

/** What there is to share out, by name key: the definitions, with what operators have set over them. */
export interface Capacity {
  readonly resources: ReadonlyMap<string, { readonly quantity: number; readonly available: boolean }>;
  readonly workstations: ReadonlyMap<string, WorkstationCapacity>;
}

export interface WorkstationCapacity {
  readonly limit?: number;
  readonly paused?: boolean;
  /** Paused, but the jobs that ask for it go to its alternate. */
  readonly diverted?: boolean;
}

export function capacityOf(
  resources: readonly ResourceDefinition[],
  workstations: readonly (WorkstationCapacity & { name: string })[],
): Capacity {
  return {
    resources: new Map(
      resources.map(({ name, quantity = 1, available = true }) => [nameKey(name), { quantity, available }]),
    ),
    workstations: new Map(
      workstations.map(({ name, limit, paused, diverted }) => [nameKey(name), { limit, paused, diverted }]),
    ),
  };
}

interface Holdings {
  exclusive: number;
  /** How many sharers there are of each quantity. They overlap, so only the largest counts. */
  readonly shared: Map<number, number>;
}

const NO_JOBS: ReadonlySet<JobId> = new Set();

/** What the running jobs and open occurrences take up. */
export class Usage {
  readonly #resources = new Map<string, Holdings>();
  readonly #onAgent = new Map<string, Set<JobId>>();
  readonly #slots = new Map<string, number>();
  readonly #onWorkstation = new Map<string, number>();
  readonly #ready = new Map<string, number>();

  countReady(workstation: string, sign: 1 | -1): void {
    this.#ready.set(workstation, this.readyFor(workstation) + sign);
  }

  readyFor(workstation: string): number {
    return this.#ready.get(workstation) ?? 0;
  }

  countNeeds(needs: readonly Required<Need>[], sign: 1 | -1): void {
    for (const { name, quantity, mode } of needs) {
      const holdings = this.#resources.get(nameKey(name)) ?? { exclusive: 0, shared: new Map<number, number>() };
      const sharers = (holdings.shared.get(quantity) ?? 0) + sign;
      if (mode === 'exclusive') holdings.exclusive += sign * quantity;
      else if (sharers > 0) holdings.shared.set(quantity, sharers);
      else holdings.shared.delete(quantity);
      this.#resources.set(nameKey(name), holdings);
    }
  }

  countJob(id: JobId, agent: string, sign: 1 | -1): void {
    const jobs = this.#onAgent.get(agent) ?? new Set();
    if (sign > 0) this.#onAgent.set(agent, jobs.add(id));
    else jobs.delete(id);
  }

  /** `workstation` is the name key that the job asked for, which may be a pool's. */
  countSlot(agent: string, workstation: string, sign: 1 | -1): void {
    this.#slots.set(agent, this.slotsTakenOn(agent) + sign);
    this.#onWorkstation.set(workstation, this.jobsFor(workstation) + sign);
  }

  /** The units of a resource that are in use, or would be if one more need were granted. */
  units(name: string, extra?: Required<Need>): number {
    const { exclusive = 0, shared = [] } = this.#resources.get(nameKey(name)) ?? {};
    const [own, sharing] = extra?.mode === 'shared' ? [0, extra.quantity] : [extra?.quantity ?? 0, 0];
    return exclusive + own + Math.max(sharing, ...[...shared].map(([quantity]) => quantity));
  }

  jobsOn(agent: string): ReadonlySet<JobId> {
    return this.#onAgent.get(agent) ?? NO_JOBS;
  }

  slotsTakenOn(agent: string): number {
    return this.#slots.get(agent) ?? 0;
  }

  jobsFor(workstation: string): number {
    return this.#onWorkstation.get(workstation) ?? 0;
  }
}
