import { Type, type Static } from '@sinclair/typebox';
import type { AgentFacts } from '../../controller-link/link/frames.ts';
import { nullable } from '../../workload/definitions/field-schemas.ts';
import { iso, isoOrNull, isoTime } from '../../workload/plan/job-view.ts';
import type { Plan } from '../../workload/plan/plan.ts';
import type { AgentRecord } from '../engine/state.ts';
import type { Links } from './links.ts';

export const AgentView = Type.Object({
  id: Type.String(),
  name: Type.String(),
  online: Type.Boolean(),
  revoked: Type.Boolean(),
  transport: nullable(Type.String({ description: 'websocket or polling' })),
  trouble: nullable(Type.String({ description: 'Why it cannot start jobs, such as a full disk' })),
  slots: Type.Integer(),
  running: Type.Integer({ description: 'Jobs handed to it that have not ended' }),
  pools: Type.Array(Type.String()),
  labels: Type.Record(Type.String(), Type.String()),
  jobTypes: Type.Array(Type.String()),
  host: nullable(Type.String()),
  platform: nullable(Type.String()),
  version: nullable(Type.String()),
  enrolledAt: isoTime,
  lastSeenAt: nullable(isoTime),
});
export type AgentView = Static<typeof AgentView>;

export function agentView(agent: AgentRecord, plan: Plan, links: Links, now: number): AgentView {
  const transport = links.transportOf(agent.name);
  const facts = factsOf(agent);
  return {
    id: agent.id,
    name: agent.name,
    online: transport !== undefined,
    revoked: agent.revoked_at !== null,
    transport: transport ?? null,
    trouble: links.troubleOf(agent.name) ?? null,
    slots: facts?.slots ?? 0,
    running: plan.jobsOn(agent.name).size,
    pools: facts?.pools ?? [],
    labels: facts?.labels ?? {},
    jobTypes: facts?.jobTypes ?? [],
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
