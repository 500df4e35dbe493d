import TinyQueue from 'tinyqueue';
import { attemptIdOf } from '../ids.ts';
import { advance } from './advance.ts';
import type { Plan } from './plan.ts';
import type { Attempt, Job, PlanEvent } from './records.ts';

export interface AvailableAgent {
  readonly name: string;
  readonly host: string;
  readonly slots: number;
}

/** The online agents that can take the jobs of a ready queue. */
export type AgentsFor = (queue: string) => Iterable<AvailableAgent>;

/** Hands ready jobs, longest waiting first, each to the eligible agent with the most free slots. */
export function dispatchReady(plan: Plan, agentsFor: AgentsFor, now: number): PlanEvent[] {
  const events: PlanEvent[] = [];
  const heads = new TinyQueue(plan.ready.heads(), (a, b) => a.entry.rank - b.entry.rank);
  for (let head; (head = heads.pop());) {
    const { workstation } = head;
    const agent = leastBusy(plan, agentsFor(workstation));
    if (agent === undefined) continue;
    events.push(...advance(plan, [dispatch(plan.job(head.entry.id), agent, now)]));
    const entry = plan.ready.head(workstation);
    if (entry) heads.push({ workstation, entry });
  }
  return events;
}

/** The agent with the most free slots, if that is more than `mustExceed`. */
export function leastBusy(plan: Plan, agents: Iterable<AvailableAgent>, mustExceed = 0): AvailableAgent | undefined {
  let best: AvailableAgent | undefined;
  let mostFree = mustExceed;
  for (const agent of agents) {
    const free = agent.slots - plan.jobsOn(agent.name).size;
    if (free > mostFree) [best, mostFree] = [agent, free];
  }
  return best;
}

export function dispatch(job: Job, agent: AvailableAgent, now: number): PlanEvent {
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
  return { type: 'job.dispatched', job: { ...job, status: 'INTRO', attemptCount: number, attempt } };
}
