import TinyQueue from 'tinyqueue';
import type { Need } from '../definitions/control-schemas.ts';
import { attemptIdOf } from '../ids.ts';
import { nameKey } from '../names.ts';
import { abilitiesFor } from './abilities.ts';
import { advance } from './advance.ts';
import { isUrgent, needsOf, takesSlot } from './controls.ts';
import type { OccurrenceEntry } from './entries.ts';
import type { JobEvent, PlanEvent } from './events.ts';
import { gateEvent } from './gate.ts';
import type { Plan } from './plan.ts';
import { destinationOf, PINNED, workstationKey } from './queue-names.ts';
import { byRank, type ReadyQueues } from './ready-queues.ts';
import { marked, type Attempt, type Job, type Occurrence } from './records.ts';

export interface AvailableAgent {
  readonly name: string;
  readonly host: string;
  readonly slots: number;
  /** The jobs on it that this plan does not know of. */
  readonly others?: number;
}

/** The online agents that can take jobs for a destination; with `abilities`, those that have them, if any agent there has. */
export type AgentsFor = (destination: string, abilities?: readonly string[]) => Iterable<AvailableAgent>;

/** Grants resources to streams, then hands ready jobs to agents, each in order of rank. Returns all that happened. */
export function dispatchReady(plan: Plan, agentsFor: AgentsFor, now: number): PlanEvent[] {
  const events: PlanEvent[] = [];
  const serve = <Id>(queues: ReadyQueues<Id>, start: (id: Id) => PlanEvent | undefined): void => {
    const heads = new TinyQueue(queues.heads(), byRank);
    for (let head; (head = heads.pop());) {
      const event = queues.head(head.queue) === head ? start(head.id) : undefined;
      if (event === undefined) continue;
      for (const happened of advance(plan, [event], now)) events.push(happened);
      const next = queues.head(head.queue);
      if (next) heads.push(next);
    }
  };
  // Opening a gate can end an occurrence that has nothing to run, and free another.
  for (let before = -1; before < events.length;) {
    before = events.length;
    serve(plan.gates, (id) => {
      const occurrence = plan.occurrence(id);
      const lacks = needsOf(occurrence.stream).some((need) => !canGrant(plan, need));
      return lacks ? undefined : gateEvent('occurrence.opened', occurrence, { phase: 'open' });
    });
  }
  serve(plan.ready, (id) => {
    const agent = agentFor(plan, plan.job(id), agentsFor);
    return agent && dispatch(plan.job(id), agent, now);
  });
  return events;
}

export function candidatesFor(agentsFor: AgentsFor, job: Job, occurrence: Occurrence): Iterable<AvailableAgent> {
  return agentsFor(destinationOf(job, occurrence), abilitiesFor(job.definition));
}

export function isOnline(agentsFor: AgentsFor, agent: string): boolean {
  return [...agentsFor(nameKey(agent) + PINNED)].some(({ name }) => name === agent);
}

export function canGrant(plan: Plan, need: Required<Need>): boolean {
  const resource = plan.capacity.resources.get(nameKey(need.name));
  return resource !== undefined && resource.available && plan.usage.units(need.name, need) <= resource.quantity;
}

export function isAtStreamLimit({ occurrence: { stream }, counts }: OccurrenceEntry): boolean {
  return (counts.INTRO ?? 0) + (counts.WAIT ?? 0) + (counts.EXEC ?? 0) >= (stream.limit ?? Infinity);
}

/** Why a workstation, an agent or a pool, with `load` jobs takes no more. */
export function obstacleAt(plan: Plan, key: string, load: number, urgent: boolean): 'paused' | 'limit' | undefined {
  const { paused = false, limit = Infinity } = plan.capacity.workstations.get(key) ?? {};
  return paused ? 'paused' : load >= limit && !urgent ? 'limit' : undefined;
}

/** The same for the workstation that a job asks for, which may have handed its work to an alternate. */
export function obstacleFor(plan: Plan, job: Job, occurrence: Occurrence): 'paused' | 'limit' | undefined {
  const key = workstationKey(job, occurrence);
  const isRerouted = plan.capacity.workstations.get(key)?.diverted && job.definition.reroutable !== false;
  return isRerouted ? undefined : obstacleAt(plan, key, plan.usage.jobsFor(key), isUrgent(job, occurrence));
}

export function loadOf(plan: Plan, { name, others = 0 }: AvailableAgent): number {
  return plan.usage.slotsTakenOn(name) + others;
}

/** The agent with the most free slots, if that is more than `mustExceed`. */
export function leastBusy(
  plan: Plan,
  agents: Iterable<AvailableAgent>,
  urgent: boolean,
  mustExceed = 0,
): AvailableAgent | undefined {
  let best: AvailableAgent | undefined;
  let mostFree = mustExceed;
  for (const agent of agents) {
    const load = loadOf(plan, agent);
    const free = agent.slots - load;
    if (free > mostFree && !obstacleAt(plan, nameKey(agent.name), load, urgent)) [best, mostFree] = [agent, free];
  }
  return best;
}

export function dispatch(job: Job, agent: AvailableAgent, now: number): JobEvent {
  const number = job.attemptCount + 1;
  const attempt: Attempt = {
    id: attemptIdOf(job.id, number),
    number,
    agent: agent.name,
    host: agent.host,
    status: 'INTRO',
    returnCode: null,
    signal: null,
    reason: null,
    message: null,
    pid: null,
    dispatchedAt: now,
    startedAt: null,
    endedAt: null,
    logBytes: null,
  };
  const served = job.marks.contends ? marked(job, { contends: undefined }) : job;
  return { type: 'job.dispatched', job: { ...served, status: 'INTRO', attemptCount: number, attempt } };
}

function agentFor(plan: Plan, job: Job, agentsFor: AgentsFor): AvailableAgent | undefined {
  const parent = plan.occurrenceEntry(job.occurrenceId);
  const { occurrence } = parent;
  if (isAtStreamLimit(parent) || obstacleFor(plan, job, occurrence)) return undefined;
  if (needsOf(job.definition).some((need) => !canGrant(plan, need))) return undefined;
  return leastBusy(
    plan,
    candidatesFor(agentsFor, job, occurrence),
    isUrgent(job, occurrence),
    takesSlot(job.definition) ? 0 : -Infinity,
  );
}
