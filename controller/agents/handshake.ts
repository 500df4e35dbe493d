import { isDeepStrictEqual } from 'node:util';
import type { Command, Hello } from '../../controller-link/link/frames.ts';
import { Problem } from '../../workload/problem.ts';
import type { AgentRecord } from '../engine/state.ts';
import type { Turn } from '../engine/turn.ts';
import { triggersFor } from '../files/stream-triggers.ts';
import { reshare } from '../planning/reshare.ts';
import { reconcileAll } from '../planning/schedules.ts';
import { capacityFor } from '../planning/settings.ts';
import { factsOf } from './agent-view.ts';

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
  // False, unlike unset, says that it once was fault-tolerant, and so may still have a share of the plan.
  const was = factsOf(earlier)?.faultTolerant;
  const faultTolerant = hello.facts.faultTolerant === true || (was === undefined ? undefined : false);
  const facts = JSON.stringify({ ...hello.facts, faultTolerant });
  const agent = { ...earlier, facts, seen_at: turn.now, journal: hello.journal, in_doubt: 0 };
  const isInStep = earlier.in_doubt === 0 && sequencesAgree(earlier, hello);
  if (isInStep) turn.saveAgent({ ...agent, acknowledged: hello.received });
  else {
    const unsent = await resynchronise(turn, agent, hello);
    if (faultTolerant !== undefined) await reshare(turn, agent.name, unsent, earlier.seen_at ?? 0);
  }
  turn.note({ type: 'agent.linked', agent: agent.name });
  if (faultTolerant !== was) {
    turn.send(agent.name, { type: 'capacity', capacity: capacityFor(turn.state, agent.name) });
    await reconcileAll(turn, `agent ${agent.name}`);
  }
  const [before, triggers] = [
    triggersFor(turn.state.settings.triggers, earlier),
    triggersFor(turn.state.settings.triggers, agent),
  ];
  const doubt = (earlier.journal ?? hello.journal) !== hello.journal || hello.sent < earlier.received || undefined;
  const mayHaveOthers = !isInStep && hello.facts.jobTypes.includes('filewatch');
  if (mayHaveOthers || !isDeepStrictEqual(before, triggers))
    turn.send(agent.name, { type: 'triggers', triggers, doubt });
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
async function resynchronise(turn: Turn, agent: AgentRecord, hello: Hello): Promise<Command[]> {
  const { plan } = turn.state;
  const store = await turn.store();
  const rows = store.selectFrom('commands').select('body').where('agent_id', '=', agent.id).where('starts', 'is', null);
  const unsent = (await rows.orderBy('seq').execute()).map(({ body }) => JSON.parse(body) as Command);
  await store.deleteFrom('commands').where('agent_id', '=', agent.id).execute();
  turn.saveAgent({ ...agent, received: hello.acknowledged, sent: hello.received, acknowledged: hello.received });
  for (const command of unsent)
    if (command.type === 'kill' || command.type === 'reply' || command.type === 'recall')
      turn.send(agent.name, command);
  const jobs = [...plan.usage.jobsOn(agent.name)].map((id) => plan.job(id));
  const open = jobs.flatMap((job) => (plan.decides(job) ? (job.attempt ?? []) : []));
  for (const { id } of open) turn.send(agent.name, { type: 'recall', attempt: id });
  const message = `The agent's journal and the store did not match; asked about ${jobs.length} open attempts`;
  turn.note({ type: 'agent.resynchronised', agent: agent.name, message });
  return unsent;
}
