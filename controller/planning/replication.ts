import type { PlanCommand } from '../../controller-link/link/plan-messages.ts';
import type { StreamDefinition } from '../../workload/definitions/workload-schema.ts';
import type { OccurrenceId } from '../../workload/ids.ts';
import { nameKey } from '../../workload/names.ts';
import type { Deciders } from '../../workload/plan/deciders.ts';
import { isGateEvent, type PlanEvent } from '../../workload/plan/events.ts';
import type { Occurrence } from '../../workload/plan/records.ts';
import { gateUpdateOf, shareFor, streamsFollowedBy, updateOf } from '../../workload/plan/replicas.ts';
import type { State } from '../engine/state.ts';
import type { Turn } from '../engine/turn.ts';
import { recentRuns } from '../store/run-queries.ts';

/** Passes an event on to the fault-tolerant agents that have a share in its occurrence, or follow its stream. */
export function replicate(turn: Turn, event: PlanEvent, source?: string): void {
  const { state } = turn;
  if ('schedule' in event) {
    const { key, next } = event.schedule;
    const through = event.type === 'schedule.removed' || next === null ? null : next - 1;
    for (const agent of state.followers.get(key) ?? [])
      if (agent !== source) turn.send(agent, { type: 'known', stream: key, through });
    return;
  }
  const occurrence = 'job' in event ? state.plan.occurrence(event.job.occurrenceId) : event.occurrence;
  for (const agent of audienceOf(state, occurrence)) {
    const command = agent === source ? undefined : commandFor(agent, event);
    if (command) turn.send(agent, command);
  }
}

/** Sends an occurrence as it stands. An agent that has it already takes only the state of the others' jobs. */
export function share(turn: Turn, agent: string, id: OccurrenceId, doubt?: boolean): void {
  const { plan } = turn.state;
  turn.send(agent, {
    type: 'share',
    ...shareFor(agent, { occurrence: plan.occurrence(id), jobs: plan.jobsOf(id) }),
    doubt,
  });
}

/** Call before agents get a stream, so that they never take a predecessor they have not heard of for one that is not there. */
export async function followPredecessors(
  turn: Turn,
  stream: StreamDefinition,
  { agents = [], jobs }: Deciders,
): Promise<void> {
  for (const agent of agents) {
    for (const key of streamsFollowedBy(
      stream,
      stream.jobs.filter((_, index) => jobs?.[index] === agent),
    )) {
      if (turn.state.followers.get(key)?.has(agent)) continue;
      turn.state.addFollower(key, agent);
      turn.changes += 1;
      await (await turn.store()).insertInto('followers').values({ stream_key: key, agent }).execute();
      await catchUpOn(turn, agent, key);
    }
  }
}

/** Tells an agent of the runs of a stream that its jobs could depend on. */
export async function catchUpOn(turn: Turn, agent: string, key: string, doubt?: boolean): Promise<void> {
  const { plan } = turn.state;
  for (const id of await recentRuns(await turn.store(), key, turn.now)) await turn.open(id);
  for (const { occurrence } of plan.runsOf(key).all) {
    // It has its own planned runs already, and may be about to replace them.
    if (occurrence.status !== 'PLAN' || !occurrence.terms.agents?.includes(agent))
      share(turn, agent, occurrence.id, doubt);
  }
  tellKnown(turn, agent, key);
}

export function tellKnown(turn: Turn, agent: string, key: string): void {
  const through = turn.state.plan.knownThrough(key);
  if (turn.state.followers.get(key)?.has(agent))
    turn.send(agent, { type: 'known', stream: key, through: through === Infinity ? null : through });
}

function audienceOf({ followers }: State, { stream, terms: { agents = [] } }: Occurrence): Iterable<string> {
  const following = followers.size > 0 ? followers.get(nameKey(stream.name)) : undefined;
  return following ? new Set([...agents, ...following]) : agents;
}

function commandFor(agent: string, event: Exclude<PlanEvent, { schedule: unknown }>): PlanCommand | undefined {
  if ('job' in event) return event.job.terms.decider === agent ? undefined : updateOf(event);
  if ('jobs' in event) return { type: 'share', ...shareFor(agent, event) };
  const { id, terms } = event.occurrence;
  if (event.type === 'occurrence.withdrawn') return { type: 'withdraw', occurrence: id };
  return isGateEvent(event) && !terms.agents?.includes(agent) ? gateUpdateOf(event) : undefined;
}
