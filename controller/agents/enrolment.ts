import { hashSecret } from '../../controller-link/credentials.ts';
import type { Enrolment } from '../../controller-link/enrol.ts';
import { nameKey, didYouMean, quote } from '../../workload/names.ts';
import { iso } from '../../workload/plan/job-view.ts';
import { Problem } from '../../workload/problem.ts';
import { findToken } from '../access/tokens.ts';
import type { AgentRecord, State } from '../engine/state.ts';
import type { Turn } from '../engine/turn.ts';
import { resumeChanges } from '../planning/schedules.ts';
import { factsOf } from './agent-view.ts';

const NEW_TOKEN = 'Create a new one with: outrider token create --role agent';

/** Spends a join token. An agent that enrols again keeps its record, and with it its pending work and results. */
export async function enrolAgent(turn: Turn, secret: string | undefined, enrolment: Enrolment): Promise<AgentRecord> {
  const { state, now } = turn;
  const store = await turn.store();
  const token = await findToken(store, secret ?? '');
  const hash = hashSecret(enrolment.credential);
  const existing = state.findAgent(enrolment.name);
  const refuse = (cause: string): Problem => new Problem('unauthorized', `The join token ${cause}.`, NEW_TOKEN);
  if (token?.role !== 'agent') throw refuse('is not valid: it is wrong, was revoked, or is from another controller');
  if (token.spent_on === hash && existing?.credential_hash === hash && existing.revoked_at === null) return existing;
  if (token.spent_on !== null) throw refuse('has already been used');
  if (token.expires_at !== null && token.expires_at <= now) throw refuse(`expired at ${iso(token.expires_at)}`);
  if (token.name !== null && nameKey(token.name) !== nameKey(enrolment.name)) {
    throw new Problem(
      'forbidden',
      `The join token is for agent ${token.name}, not ${enrolment.name}.`,
      `Pass --name ${token.name}.`,
    );
  }
  if (existing && token.name === null) requireRightToName(existing, enrolment);
  if (existing === undefined) requireNoSuchPool(state, enrolment.name);
  if ((state.agentWithCredential(hash) ?? existing) !== existing) {
    throw new Problem('conflict', 'That credential belongs to another agent.', 'Enrol from an empty data folder.');
  }

  const blank = { seen_at: null, facts: null, journal: null, received: 0, sent: 0, acknowledged: 0, in_doubt: 0 };
  const earlier = existing ?? { id: state.nextId(now), name: enrolment.name, ...blank };
  const agent = { ...earlier, credential_hash: hash, enrolled_at: now, revoked_at: null };
  if (existing) await store.updateTable('agents').set({ credential_hash: hash }).where('id', '=', agent.id).execute();
  else await store.insertInto('agents').values(agent).execute();
  await store.updateTable('tokens').set({ spent_on: hash }).where('id', '=', token.id).execute();
  turn.saveAgent(agent);
  turn.note({ type: 'agent.enrolled', agent: agent.name, actor: token.created_by });
  return agent;
}

export async function revokeAgent(turn: Turn, name: string, actor: string): Promise<void> {
  const agent = requireAgent(turn.state, name);
  if (agent.revoked_at !== null) return;
  turn.saveAgent({ ...agent, revoked_at: turn.now });
  turn.note({ type: 'agent.revoked', agent: agent.name, actor });
  await resumeChanges(turn, agent.name);
}

/** The agent that a credential belongs to. */
export function authenticateAgent(state: State, credential: string | undefined): AgentRecord {
  const agent = state.agentWithCredential(hashSecret(credential ?? ''));
  if (agent?.revoked_at === null) return agent;
  throw credentialRefusal(agent?.name);
}

export function credentialRefusal(revokedAgent?: string): Problem {
  const cause =
    revokedAgent === undefined
      ? "The controller does not know this agent's credential."
      : `The credential of agent ${revokedAgent} was revoked.`;
  return new Problem(
    'unauthorized',
    cause,
    'Start the agent with a new join token (--token). Its pending results are kept.',
  );
}

export function requireAgent(state: State, name: string): AgentRecord {
  const agent = state.findAgent(name);
  if (agent) return agent;
  const hint = didYouMean(
    name,
    state.agents().map((other) => other.name),
  );
  throw new Problem('not-found', `There is no agent ${quote(name)}.`, `${hint}See: outrider agents`);
}

function requireNoSuchPool(state: State, name: string): void {
  const pools = state.agents().flatMap((agent) => (agent.revoked_at === null ? (factsOf(agent)?.pools ?? []) : []));
  if (!pools.some((pool) => nameKey(pool) === nameKey(name))) return;
  throw new Problem('conflict', `${name} is the name of a pool, so it cannot be an agent's.`, 'Choose another --name.');
}

// Otherwise any join token could take over another host's jobs.
function requireRightToName(existing: AgentRecord, { previousCredential = '' }: Enrolment): void {
  if (existing.revoked_at !== null || existing.credential_hash === hashSecret(previousCredential)) return;
  const remedy = `Choose another --name, or replace that agent with a token from: outrider token create --role agent --name ${existing.name}`;
  throw new Problem('conflict', `An agent named ${existing.name} is already enrolled.`, remedy);
}
