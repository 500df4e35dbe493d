import { isOccurrenceId, occurrenceOf, type JobId, type OccurrenceId } from '../../workload/ids.ts';
import { nameKey, quote } from '../../workload/names.ts';
import { giveUpOn } from '../../workload/plan/attempt-reports.ts';
import type { PlanEvent } from '../../workload/plan/events.ts';
import { gateEvent } from '../../workload/plan/gate.ts';
import { refuse, type JobCommand } from '../../workload/plan/job-commands.ts';
import type { OccurrenceCommand } from '../../workload/plan/occurrence-commands.ts';
import { describeOrder, obey, orderFor, rerunOrders, type Order } from '../../workload/plan/orders.ts';
import { hasEnded } from '../../workload/plan/status.ts';
import { Problem } from '../../workload/problem.ts';
import type { Turn } from '../engine/turn.ts';
import { addPending } from '../planning/pending.ts';
import { share } from '../planning/replication.ts';

export interface Commanded {
  /** The jobs that were named, then any others that changed. */
  readonly jobs: JobId[];
  /** What went to fault-tolerant agents. */
  readonly orders: string[];
}

export interface Wish<Command> {
  readonly command: Command;
  readonly value?: Order['value'];
  readonly actor: string;
}

export function noSuchJob(id: string): Problem {
  return new Problem(
    'not-found',
    `There is no job with the id ${quote(id)}.`,
    `See the ids in: outrider jobs${isOccurrenceId(id) ? ` --occurrence ${id}` : ''}`,
  );
}

export function noSuchOccurrence(id: string): Problem {
  return new Problem(
    'not-found',
    `There is no occurrence with the id ${quote(id)}.`,
    "An occurrence's id is the part of its jobs' ids before the dash.",
  );
}

/** Carries out an operator's command, or passes it to the agent that decides the job. */
export async function commandJob(
  turn: Turn,
  id: JobId,
  { command, value, actor }: Wish<JobCommand>,
  ifAttempts?: number,
): Promise<Commanded> {
  const { plan } = turn.state;
  await turn.open(occurrenceOf(id));
  const job = plan.findJob(id);
  if (job === undefined) throw noSuchJob(id);
  if (ifAttempts !== undefined && ifAttempts !== job.attemptCount)
    refuse(
      job,
      `has had ${job.attemptCount} attempts by now`,
      'Look at it again, and repeat the command if it is still wanted.',
    );
  const isOnward = command === 'rerun' && value === true;
  const orders = isOnward
    ? rerunOrders(plan, job.occurrenceId, job)
    : new Map([[job.terms.decider, orderFor(command, job, value)]]);
  const done = carryOut(turn, orders, actor);
  // The agent is only asked to kill it. Its word, if that ever comes, replaces LOST.
  if (command === 'abandon') turn.decide(giveUpOn(plan.job(id), 'Abandoned by an operator', turn.now), actor);
  return { ...done, jobs: [...new Set([id, ...done.jobs])] };
}

export async function commandOccurrence(
  turn: Turn,
  id: OccurrenceId,
  { command, value, actor }: Wish<OccurrenceCommand | 'rerun'>,
): Promise<Commanded> {
  const occurrence = await turn.open(id);
  if (occurrence === undefined) throw noSuchOccurrence(id);
  if (command === 'rerun') return carryOut(turn, rerunOrders(turn.state.plan, id), actor);
  const deciders = [...(occurrence.terms.agents ?? []), undefined];
  return carryOut(turn, new Map(deciders.map((decider) => [decider, { command, occurrence: id, value }])), actor);
}

/** `orders` is by decider. */
function carryOut(turn: Turn, orders: ReadonlyMap<string | undefined, Order>, actor: string): Commanded {
  const { plan } = turn.state;
  // A revoked agent will not answer, so the controller acts for it. The order still waits, in case it enrols again.
  const actsFor = (decider?: string): boolean => decider === undefined || turn.state.agent(decider).revoked_at !== null;
  const [first] = orders.values();
  if (first) requireSteady(turn, first.occurrence);
  const decided = [...orders].flatMap(([decider, order]) => {
    // A rerun is also tried on the replicas, so that no decider carries out its part of one that another will refuse.
    const events =
      actsFor(decider) || order.command === 'rerun' || order.command === 'confirm'
        ? obey(plan, order, turn.now, decider)
        : [];
    return actsFor(decider) ? events : [];
  });
  const occurrence = first && plan.occurrence(first.occurrence);
  if (occurrence?.status === 'PLAN' && occurrence.scheduledAt <= turn.now && actsFor(occurrence.terms.keeper))
    decided.push(gateEvent('occurrence.due', occurrence, { phase: 'due' }));
  // The orders go first. A cancelled job frees its successors, so an agent must not hear of it before its own cancel.
  const sent = [...orders].flatMap(([agent, order]) =>
    agent === undefined ? [] : sendOrder(turn, agent, order, actor),
  );
  return { orders: sent, jobs: changedJobs(turn.decide(decided, actor)) };
}

/** Agents that have let go of a planned run cannot take an order for it, and the rest of the order would apply alone. */
function requireSteady({ state: { plan, handovers } }: Turn, id: OccurrenceId): void {
  const { stream, status } = plan.occurrence(id);
  const handover = handovers.get(nameKey(stream.name));
  if (status !== 'PLAN' || handover?.kind !== 'yielding') return;
  const remedy = `Give the command again when ${handover.awaited.join(' and ')} has answered. See: outrider pending`;
  throw new Problem('conflict', `The runs of stream ${quote(stream.name)} are being planned anew.`, remedy);
}

function sendOrder(turn: Turn, agent: string, order: Order, actor: string): string {
  const occurrence = turn.state.plan.occurrence(order.occurrence);
  const jobs = order.jobs?.map(({ name }) => name);
  // The agent may have forgotten an occurrence that ended long ago.
  if (hasEnded(occurrence.status)) share(turn, agent, occurrence.id);
  const id = addPending(turn, {
    agent,
    actor,
    description: describeOrder(order, occurrence),
    occurrence: occurrence.id,
    jobs,
  });
  turn.send(agent, { type: 'order', id, order: order.command === 'abandon' ? { ...order, command: 'kill' } : order });
  return id;
}

function changedJobs(events: readonly PlanEvent[]): JobId[] {
  return [...new Set(events.flatMap((event) => ('job' in event ? event.job.id : [])))];
}
