import type { Command, Hello } from '../../controller-link/link/frames.ts';
import { Problem } from '../../workload/problem.ts';
import type { AgentRecord } from '../engine/state.ts';
import type { Turn } from '../engine/turn.ts';

/** Records an agent's hello, and returns the last of its reports that is stored. */
export async function greet(turn: Turn, earlier: AgentRecord, hello: Hello): Promise<number> {
  const taken = hello.facts.pools.find((pool) => (turn.state.findAgent(pool) ?? earlier).id !== earlier.id);
  if (taken !== undefined) {
    throw new Problem(
      'conflict',
      `${taken} is the name of an agent, so it cannot be a pool.`,
      'Start this agent with another --pool.',
    );
  }
  const agent = {
    ...earlier,
    facts: JSON.stringify(hello.facts),
    seen_at: turn.now,
    journal: hello.journal,
    in_doubt: 0,
  };
  if (earlier.in_doubt === 0 && sequencesAgree(earlier, hello))
    turn.saveAgent({ ...agent, acknowledged: hello.received });
  else await resynchronise(turn, agent, hello);
  turn.note({ type: 'agent.linked', agent: agent.name });
  return turn.state.agent(agent.name).received;
}

/** False when either side has lost what it once confirmed: a journal replaced, or a store or host restored. */
function sequencesAgree({ journal, received, sent, acknowledged }: AgentRecord, hello: Hello): boolean {
  return (
    (journal === hello.journal || (journal === null && sent === 0)) &&
    hello.received >= acknowledged &&
    hello.received <= sent &&
    received >= hello.acknowledged &&
    received <= hello.sent
  );
}

// A `run` that was never acknowledged may have been obeyed all the same, so none is sent again.
// The agent is asked about each open attempt instead, and one that it does not know becomes LOST.
async function resynchronise(turn: Turn, agent: AgentRecord, hello: Hello): Promise<void> {
  const { plan } = turn.state;
  const store = await turn.store();
  const unsent = await store
    .selectFrom('commands')
    .select('body')
    .where('agent_id', '=', agent.id)
    .where('starts', 'is', null)
    .orderBy('seq')
    .execute();
  await store.deleteFrom('commands').where('agent_id', '=', agent.id).execute();
  turn.saveAgent({ ...agent, received: hello.acknowledged, sent: hello.received, acknowledged: hello.received });
  for (const { body } of unsent) turn.send(agent.name, JSON.parse(body) as Command);
  const open = [...plan.jobsOn(agent.name)].flatMap((id) => plan.job(id).attempt ?? []);
  for (const { id } of open) turn.send(agent.name, { type: 'recall', attempt: id });
  const message = `The agent's journal and the store did not match; asked about ${open.length} open attempts`;
  turn.note({ type: 'agent.resynchronised', agent: agent.name, message });
}
