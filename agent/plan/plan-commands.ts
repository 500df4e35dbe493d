import type { PlanCommand } from '../../controller-link/link/plan-messages.ts';
import { DAY_MS } from '../../workload/calendar/days.ts';
import { occurrenceOf } from '../../workload/ids.ts';
import { nameKey } from '../../workload/names.ts';
import { obey, type Order } from '../../workload/plan/orders.ts';
import { MAX_MESSAGE_LENGTH } from '../../workload/plan/records.ts';
import { replan } from '../../workload/plan/replan.ts';
import { takeGateUpdate, takeUpdate } from '../../workload/plan/replicas.ts';
import { Problem } from '../../workload/problem.ts';
import type { LocalPlan } from './local-plan.ts';
import { restate, takeShare, takeWithdrawal } from './shares.ts';

type Handlers = {
  [Type in PlanCommand['type']]: (local: LocalPlan, command: Extract<PlanCommand, { type: Type }>) => void;
};

const HANDLERS: Handlers = {
  share: takeShare,
  job(local, update) {
    const job = local.open(occurrenceOf(update.id)) && local.plan.findJob(update.id);
    const event = job && !local.plan.decides(job) && takeUpdate(job, update);
    if (event) local.mirror(event);
  },
  gate(local, update) {
    const occurrence = local.open(update.occurrence);
    if (occurrence && !local.plan.decidesGate(occurrence)) local.mirror(takeGateUpdate(occurrence, update));
  },
  withdraw: (local, { occurrence }) => takeWithdrawal(local, occurrence),
  known: (local, { stream, through }) => hear(local, stream, through),
  schedule(local, { schedule, replace }) {
    const [{ key }, from] = [schedule, local.clock.now()];
    if (replace)
      local.decide(replan(local.plan, { key, wanted: schedule, from, due: dueAfter(local, key, from) }, from));
    else local.mirror({ type: 'schedule.set', schedule });
  },
  yield: (local, { stream }) => local.journal.postSoon({ type: 'yielded', stream, through: letGo(local, stream) }),
  capacity(local, { id, capacity }) {
    local.useCapacity(capacity);
    local.journal.plan.saveCapacity(capacity);
    if (id !== undefined) local.journal.postSoon({ type: 'answer', id });
  },
  order: (local, { id, order }) => answer(local, id, order),
  forget(local) {
    const planned = local.plan
      .occurrences()
      .filter(({ status, terms }) => status === 'PLAN' && terms.keeper !== local.name);
    for (const key of new Set(planned.map(({ stream }) => nameKey(stream.name))))
      stopKnowing(local, key, local.clock.now());
    for (const occurrence of planned) local.mirror({ type: 'occurrence.withdrawn', occurrence });
  },
  restate(local, { since, schedules }) {
    for (const key of [...local.plan.schedules.keys()]) if (!schedules.includes(key)) letGo(local, key);
    restate(local, since);
  },
};

/** Takes one of the controller's commands. Call `act` after the last of a batch, which may undo what the first allows. */
export function obeyPlanCommand(local: LocalPlan, command: PlanCommand): void {
  HANDLERS[command.type](local, command as never);
}

export function carryOut(local: LocalPlan, order: Order, by: string): void {
  if (local.open(order.occurrence) === undefined)
    throw new Problem(
      'not-found',
      `Occurrence ${order.occurrence} is no longer in the agent's plan.`,
      'See: outrider jobs',
    );
  local.decide(obey(local.plan, order, local.clock.now()), by);
}

function answer(local: LocalPlan, id: string, order: Order): void {
  try {
    carryOut(local, order, id);
    local.journal.postSoon({ type: 'answer', id });
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    local.journal.postSoon({
      type: 'answer',
      id,
      refusal: { message: error.message.slice(0, MAX_MESSAGE_LENGTH), remedy: error.remedy },
    });
  }
}

/** Drops a stream's schedule and the runs that are not yet due. Returns the instant after which it will run none. */
function letGo(local: LocalPlan, key: string): number {
  const { plan, name } = local;
  const now = local.clock.now();
  // A clock that was far ahead for a moment must not put the stream off until then.
  const through = dueAfter(local, key, now).reduce((last, at) => (at < now + DAY_MS ? Math.max(last, at) : last), now);
  const schedule = plan.schedules.get(key);
  stopKnowing(local, key, through);
  if (schedule) local.mirror({ type: 'schedule.removed', schedule });
  for (const { occurrence } of [...plan.runsOf(key).planned]) {
    if (occurrence.terms.agents?.includes(name)) local.mirror({ type: 'occurrence.withdrawn', occurrence });
  }
  return through;
}

/** Lets what is due fall due, and returns the times of the runs that have, after an instant. */
function dueAfter(local: LocalPlan, key: string, after: number): number[] {
  local.decide([]);
  const uncommitted = [...local.plan.runsOf(key).all].flatMap(({ occurrence: { status, terms, scheduledAt } }) =>
    status !== 'PLAN' && terms.run && scheduledAt > after ? scheduledAt : [],
  );
  return [...new Set([...uncommitted, ...local.journal.plan.dueAfter(key, after)])];
}

/** Otherwise what follows the stream would take the runs that are dropped for runs that were never planned. */
function stopKnowing(local: LocalPlan, key: string, after: number): void {
  hear(local, key, Math.max(0, Math.min(after, local.plan.knownThrough(key))));
}

function hear({ plan, journal }: LocalPlan, key: string, through: number | null): void {
  plan.hear(key, through ?? Infinity);
  journal.plan.saveKnown(key, through);
}
