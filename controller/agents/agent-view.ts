import { Type, type Static } from '@sinclair/typebox';
import type { AgentFacts } from '../../controller-link/link/frames.ts';
import { nullable, oneOf } from '../../workload/definitions/field-schemas.ts';
import { nameKey } from '../../workload/names.ts';
import { iso, isoOrNull, isoTime } from '../../workload/plan/job-view.ts';
import type { AgentRecord, State } from '../engine/state.ts';
import type { Links } from './links.ts';
import { abilitiesIn } from './roster.ts';

export const AgentView = Type.Object({
  id: Type.String(),
  name: Type.String(),
  online: Type.Boolean(),
  revoked: Type.Boolean(),
  faultTolerant: Type.Boolean(),
  state: nullable(oneOf(['paused', 'draining'], 'Set by an operator')),
  pausedPools: Type.Array(Type.String(), { description: 'Those of its pools that are paused or draining' }),
  pending: Type.Integer({ description: 'Commands and changes that wait for it' }),
  transport: nullable(Type.String({ description: 'websocket or polling' })),
  trouble: nullable(Type.String({ description: 'Why it cannot start jobs, such as a full disk' })),
  slots: Type.Integer(),
  running: Type.Integer({ description: 'Jobs that take up its slots' }),
  backlog: Type.Integer({ description: 'Jobs that are ready, and name it or one of its pools' }),
  unacknowledged: Type.Integer({ description: 'Messages that it has not confirmed' }),
  pools: Type.Array(Type.String()),
  labels: Type.Record(Type.String(), Type.String()),
  jobTypes: Type.Array(Type.String()),
  abilities: Type.Array(Type.String(), { description: 'The job types that it will run, and what it can enforce' }),
  host: nullable(Type.String()),
  platform: nullable(Type.String()),
  version: nullable(Type.String()),
  enrolledAt: isoTime,
  lastSeenAt: nullable(isoTime),
});
export type AgentView = Static<typeof AgentView>;

export function agentView(agent: AgentRecord, { plan, settings, orders }: State, links: Links, now: number): AgentView {
  const transport = links.transportOf(agent.name);
  const facts = factsOf(agent);
  return {
    id: agent.id,
    name: agent.name,
    online: transport !== undefined,
    revoked: agent.revoked_at !== null,
    faultTolerant: facts?.faultTolerant ?? false,
    state: settings.workstationStates.get(nameKey(agent.name)) ?? null,
    pausedPools: facts?.pools.filter((pool) => settings.workstationStates.has(nameKey(pool))) ?? [],
    pending: [...orders.values()].filter((order) => order.agent.split(',').includes(agent.name)).length,
    transport: transport ?? null,
    trouble: links.troubleOf(agent.name) ?? null,
    slots: facts?.slots ?? 0,
    running: plan.usage.slotsTakenOn(agent.name),
    backlog: [agent.name, ...(facts?.pools ?? [])].reduce((sum, place) => sum + plan.usage.readyFor(nameKey(place)), 0),
    unacknowledged: agent.sent - agent.acknowledged,
    pools: facts?.pools ?? [],
    labels: facts?.labels ?? {},
    jobTypes: facts?.jobTypes ?? [],
    abilities: facts ? abilitiesIn(facts) : [],
    host: facts?.host ?? null,
    platform: facts?.platform ?? null,
    version: facts?.version ?? null,
    enrolledAt: iso(agent.enrolled_at),
    lastSeenAt: isoOrNull(transport === undefined ? agent.seen_at : now),
  };
}

/** Undefined until the agent has first linked. */
export function factsOf({ facts }: AgentRecord): AgentFacts | undefined {
  return facts === null ? undefined : (JSON.parse(facts) as AgentFacts);
}
