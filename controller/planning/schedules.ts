import { createHash } from 'node:crypto';
import { timetableOf } from '../../workload/calendar/timetable.ts';
import { hostZone } from '../../workload/calendar/zoned-time.ts';
import { link } from '../../workload/library/link.ts';
import { nameKey } from '../../workload/names.ts';
import { decidersOf } from '../../workload/plan/deciders.ts';
import { withRecoveryWorkstations } from '../../workload/plan/new-occurrence.ts';
import { replan } from '../../workload/plan/replan.ts';
import { PLANNER, type Schedule } from '../../workload/plan/schedule.ts';
import { hasEnded } from '../../workload/plan/status.ts';
import type { Turn } from '../engine/turn.ts';
import { findDefinition } from '../store/definition-queries.ts';
import { dueAfter } from '../store/run-queries.ts';
import { addPending, closePending, type Pending } from './pending.ts';
import { followPredecessors, share, tellKnown } from './replication.ts';

/** A change of schedule that agents have been sent, and have not all answered. */
export type Handover =
  | { readonly kind: 'replacing'; readonly schedule: Schedule }
  | { readonly kind: 'yielding'; readonly awaited: readonly string[]; readonly through: number };

/**
 * Brings a stream's schedule into line with its definition. An agent runs what it has been given until it is told
 * otherwise, so nothing is planned anew before every agent with a share has answered. That is what keeps a run from
 * happening once by the old definition and once by the new.
 */
export async function reconcile(turn: Turn, key: string, actor: string): Promise<void> {
  const { plan, handovers } = turn.state;
  if (handovers.has(key)) return;
  const [current, wanted] = [plan.schedules.get(key), await wantedSchedule(turn, key)];
  if (current?.version === wanted?.version) return changeHasArrived(turn, key, current);
  const sharers = current?.deciders.agents ?? [];
  if (current === undefined || sharers.length === 0) return adopt(turn, key, wanted, turn.now, actor);
  if (pendingChange(turn, key) === undefined) {
    const description = `${wanted ? 'change' : 'stop'} the runs of stream ${current.definition.name}`;
    addPending(turn, { agent: sharers.join(','), actor, description, streamKey: key });
  }
  const { keeper } = current.deciders;
  const staysWithKeeper = wanted !== undefined && keeper !== undefined && wanted.deciders.keeper === keeper;
  const awaited = sharers.filter((name) => staysWithKeeper || turn.state.agent(name).revoked_at === null);
  if (!awaited.every((name) => turn.isLinked(name))) return;
  if (staysWithKeeper) {
    await followPredecessors(turn, wanted.definition, wanted.deciders);
    turn.saveHandover(key, { kind: 'replacing', schedule: wanted });
    turn.send(keeper, { type: 'schedule', schedule: wanted, replace: true });
  } else {
    for (const agent of sharers) turn.send(agent, { type: 'yield', stream: key });
    await awaitYields(turn, key, awaited, awaited.length > 0 ? 0 : turn.now);
  }
}

/** For when an agent becomes fault-tolerant or stops being so, and when something changes that any stream may use. */
export async function reconcileAll(turn: Turn, actor: string): Promise<void> {
  for (const { name, runCycles, triggers } of turn.state.settings.library.all('stream')) {
    if (runCycles ?? triggers) await reconcile(turn, nameKey(name), actor);
  }
}

/** For when an agent comes or goes, or is revoked and so will never answer. */
export async function resumeChanges(turn: Turn, agent: string): Promise<void> {
  const isRevoked = turn.state.agent(agent).revoked_at !== null;
  for (const { stream_key: key, agent: agents, actor } of [...turn.state.orders.values()]) {
    if (key === null || !agents.split(',').includes(agent)) continue;
    if (isRevoked && turn.state.handovers.get(key)?.kind === 'replacing') turn.saveHandover(key, undefined);
    if (isRevoked) await takeYield(turn, agent, key, turn.now);
    callOffIfStalled(turn, key);
    await reconcile(turn, key, actor);
  }
}

/** The agent will start no run of the stream that is scheduled after `through`. */
export async function takeYield(turn: Turn, agent: string, key: string, through: number): Promise<void> {
  const handover = turn.state.handovers.get(key);
  if (handover?.kind !== 'yielding' || !handover.awaited.includes(agent)) {
    if (handover === undefined && turn.state.agent(agent).revoked_at === null) shareAgain(turn, key, agent);
    return;
  }
  const awaited = handover.awaited.filter((name) => name !== agent);
  await awaitYields(turn, key, awaited, Math.max(through, handover.through));
}

/** The keeper has taken up the schedule that it was sent. */
export async function takeReplacement(turn: Turn, key: string): Promise<void> {
  turn.saveHandover(key, undefined);
  await reconcile(turn, key, pendingChange(turn, key)?.actor ?? PLANNER);
}

/** Those who have let go of their part of a shared stream must not be idle for as long as another is away. */
function callOffIfStalled(turn: Turn, key: string): void {
  const handover = turn.state.handovers.get(key);
  const { keeper, agents = [] } = turn.state.plan.schedules.get(key)?.deciders ?? {};
  if (handover?.kind !== 'yielding' || keeper !== undefined || handover.awaited.every((name) => turn.isLinked(name)))
    return;
  turn.saveHandover(key, undefined);
  // The others get their part back when their answer comes.
  for (const agent of agents) if (!handover.awaited.includes(agent)) shareAgain(turn, key, agent);
}

function shareAgain(turn: Turn, key: string, agent: string): void {
  for (const {
    occurrence: { id, terms, status },
  } of turn.state.plan.runsOf(key).all) {
    if (terms.keeper === undefined && terms.agents?.includes(agent) && !hasEnded(status)) share(turn, agent, id);
  }
  tellKnown(turn, agent, key);
}

async function awaitYields(turn: Turn, key: string, awaited: readonly string[], through: number): Promise<void> {
  turn.saveHandover(key, awaited.length > 0 ? { kind: 'yielding', awaited, through } : undefined);
  if (awaited.length > 0) return;
  const { plan } = turn.state;
  const old = plan.schedules.get(key);
  const before = [...plan.runsOf(key).all].map(({ occurrence }) => occurrence);
  await adopt(turn, key, await wantedSchedule(turn, key), through, pendingChange(turn, key)?.actor ?? PLANNER);
  // An agent has let go of runs that have meanwhile fallen due for another. Those go on by the old definition.
  for (const { id, terms } of before) {
    const stays = terms.keeper === undefined && plan.findOccurrence(id)?.terms === terms;
    for (const agent of stays ? (terms.agents ?? []) : []) share(turn, agent, id);
  }
  await changeHasArrived(turn, key, old);
}

async function adopt(
  turn: Turn,
  key: string,
  wanted: Schedule | undefined,
  from: number,
  actor: string,
): Promise<void> {
  const { plan } = turn.state;
  if (wanted) await followPredecessors(turn, wanted.definition, wanted.deciders);
  const due = await dueAfter(await turn.store(), key, from);
  turn.decide(replan(plan, { key, wanted, from, due }, turn.now), actor);
  const schedule = plan.schedules.get(key);
  if (schedule?.deciders.keeper) turn.send(schedule.deciders.keeper, { type: 'schedule', schedule, replace: false });
}

async function changeHasArrived(turn: Turn, key: string, schedule: Schedule | undefined): Promise<void> {
  const order = pendingChange(turn, key);
  if (order === undefined) return;
  const runs = schedule ? (await dueAfter(await turn.store(), key, order.given_at)).length : 0;
  const message = `It is in effect now, but ${runs === 1 ? '1 run' : `${runs} runs`} fell due first and used the earlier definition.`;
  closePending(
    turn,
    order,
    runs > 0 ? { message, remedy: 'See them with: outrider occurrences --stream NAME' } : undefined,
  );
}

export function pendingChange({ state }: Turn, key: string): Pending | undefined {
  for (const order of state.orders.values()) if (order.stream_key === key) return order;
  return undefined;
}

async function wantedSchedule(turn: Turn, key: string): Promise<Schedule | undefined> {
  const { settings, site } = turn.state;
  const stored = await findDefinition(await turn.store(), 'stream', key);
  const definition = stored && withRecoveryWorkstations(link(stored.definition, settings.library).stream);
  if (stored === undefined || definition === undefined || definition.status === 'pending') return undefined;
  const deciders = decidersOf(definition, site);
  // With only triggers, a schedule is of use only to a keeper, which submits the stream by itself.
  if (!definition.runCycles?.length && !(definition.triggers?.length && deciders.keeper)) return undefined;
  const timetable = timetableOf(definition, (name) => settings.calendars.get(nameKey(name)), hostZone());
  const terms = { key, definitionId: stored.id, definition, timetable, deciders };
  return {
    ...terms,
    version: createHash('sha256').update(JSON.stringify(terms)).digest('hex').slice(0, 16),
    next: null,
  };
}
