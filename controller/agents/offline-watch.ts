import type { WorkstationDefinition } from '../../workload/definitions/workload-schema.ts';
import { nameKey } from '../../workload/names.ts';
import { applyOfflinePolicy, offlineDelayMs } from '../../workload/plan/offline-policy.ts';
import type { Engine } from '../engine/engine.ts';
import { ReviewTimer } from '../engine/review-timer.ts';
import type { SiteSettings } from '../engine/site-settings.ts';
import type { Turn } from '../engine/turn.ts';
import { factsOf } from './agent-view.ts';
import type { Links } from './links.ts';
import type { Roster } from './roster.ts';

/** Applies each workstation's offline policy when its time has come. */
export class OfflineWatch {
  readonly #timer: ReviewTimer;
  #settings?: SiteSettings;

  constructor(
    private readonly engine: Engine,
    private readonly links: Links,
    private readonly roster: Roster,
  ) {
    this.#timer = new ReviewTimer(
      engine,
      () => engine.state.settings.workstations.size + roster.diversions.size > 0,
      (turn) => this.#review(turn),
    );
    engine.on('committed', ({ happenings }) => {
      if (happenings.some(({ type }) => type === 'definitions.changed' || type.startsWith('agent.'))) this.#timer.set();
      if (engine.state.settings !== this.#settings) this.#divertDrains();
    });
    this.#timer.set(0);
    this.#divertDrains();
  }

  stop(): void {
    this.#timer.stop();
  }

  #divertDrains(): void {
    const { workstations, workstationStates } = (this.#settings = this.engine.state.settings);
    this.roster.drains = new Map();
    for (const [key, state] of workstationStates) {
      const alternate = workstations.get(key)?.alternate;
      if (state === 'draining' && alternate !== undefined) this.roster.drains.set(key, nameKey(alternate));
    }
    if (this.roster.drains.size > 0) this.#timer.set(0);
  }

  #review(turn: Turn): void {
    const { plan } = turn.state;
    const { workstations } = turn.state.settings;
    const agents = turn.state.agents().map((agent) => ({
      name: agent.name,
      keys: [agent.name, ...(factsOf(agent)?.pools ?? [])].map(nameKey),
      offlineMs: this.links.offlineFor(agent.name),
    }));

    // A pool is offline for as long as its last member has been.
    const offlineMs = new Map<string, number>();
    for (const agent of agents) {
      for (const key of agent.keys) offlineMs.set(key, Math.min(offlineMs.get(key) ?? Infinity, agent.offlineMs ?? -1));
    }
    this.roster.diversions = new Map();
    for (const [key, policy] of workstations) {
      const since = offlineMs.get(key) ?? this.links.offlineFor(policy.name) ?? -1;
      if (policy.alternate !== undefined && this.#isDue(policy, since))
        this.roster.diversions.set(key, nameKey(policy.alternate));
    }

    for (const agent of agents) {
      const policy = agent.keys.map((key) => workstations.get(key)).find(Boolean);
      if (policy === undefined || !this.#isDue(policy, agent.offlineMs ?? -1)) continue;
      for (const id of [...plan.usage.jobsOn(agent.name)]) {
        turn.decide(applyOfflinePolicy(plan, plan.job(id), policy, this.roster.agentsFor, turn.now), 'offline policy');
      }
    }
  }

  /** A negative time stands for online. A policy that is not yet due books the review at which it will be. */
  #isDue(policy: WorkstationDefinition, offlineMs: number): boolean {
    const leftMs = offlineDelayMs(policy) - offlineMs;
    if (offlineMs >= 0 && leftMs > 0) this.#timer.set(leftMs + 1);
    return offlineMs >= 0 && leftMs <= 0;
  }
}
