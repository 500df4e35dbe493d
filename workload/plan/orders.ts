import { Type, type Static } from '@sinclair/typebox';
import { name, occurrenceId, oneOf } from '../definitions/field-schemas.ts';
import type { OccurrenceId } from '../ids.ts';
import { quote } from '../names.ts';
import { Problem } from '../problem.ts';
import type { JobEntry } from './entries.ts';
import type { JobEvent, PlanEvent } from './events.ts';
import { JOB_COMMANDS, refuse, type JobCommand } from './job-commands.ts';
import { OCCURRENCE_COMMANDS, type OccurrenceCommand } from './occurrence-commands.ts';
import type { Plan } from './plan.ts';
import { marked, type Job, type Occurrence } from './records.ts';
import { jobNamed } from './references.ts';
import { isFinal, isWaiting, JOB_STATUSES } from './status.ts';

/** An operator's command, in a form that still means the same when it reaches its decider much later. */
export const Order = Type.Object({
  command: oneOf(Object.keys(JOB_COMMANDS) as JobCommand[]),
  occurrence: occurrenceId,
  value: Type.Optional(Type.Unsafe<string | number | boolean>({ type: ['string', 'integer', 'boolean'] })),
  /** Unset: the whole occurrence. By name, since a planned occurrence may be made anew with other positions. */
  jobs: Type.Optional(
    Type.Array(
      Type.Object({
        name: name(),
        /** As the operator saw it. */
        attempts: Type.Integer(),
        status: oneOf(JOB_STATUSES),
        awaits: Type.Optional(Type.Array(Type.Integer())),
      }),
    ),
  ),
  wave: Type.Optional(Type.Integer()),
});
export type Order = Static<typeof Order>;

/** Carries out an order for a decider, on an occurrence that is in the plan, or throws a Problem. */
export function obey(plan: Plan, order: Order, now: number, decider = plan.self): PlanEvent[] {
  const { command, occurrence: id, value, jobs, wave } = order;
  const parent = plan.occurrenceEntry(id);
  const context = { occurrence: parent.occurrence, now, value, decider };
  if (jobs === undefined) return OCCURRENCE_COMMANDS[command as OccurrenceCommand](plan, context);
  return jobs.flatMap(({ name, attempts, status, awaits }) => {
    const { job } = jobNamed(parent, name) ?? {};
    if (job === undefined)
      throw new Problem('conflict', `Occurrence ${id} no longer has a job ${quote(name)}.`, 'See: outrider jobs');
    if (job.terms.decider !== decider) refuse(job, 'is decided elsewhere', 'Give the command to the controller.');
    if (
      (command === 'rerun' || command === 'confirm') &&
      (job.attemptCount !== attempts || (isFinal(job.status) && job.status !== status))
    )
      refuse(job, 'has a result that was not known when the command was given', 'Look at its new result first.');
    return wave === undefined ? JOB_COMMANDS[command](job, context) : joinWave(job, wave, awaits);
  });
}

export function orderFor(command: JobCommand, job: Job, value?: Order['value']): Order {
  return {
    command,
    occurrence: job.occurrenceId,
    value: command === 'rerun' ? undefined : value,
    jobs: [{ name: job.definition.name, attempts: job.attemptCount, status: job.status }],
  };
}

export function describeOrder({ command, value, jobs }: Order, { stream }: Occurrence): string {
  const [first, ...others] = jobs ?? [];
  const subject = `${stream.name}${first ? `.${first.name}` : ''}${others.length > 0 ? ` and ${others.length} more` : ''}`;
  return `${value === false ? 'undo ' : ''}${command} ${subject}${typeof value === 'string' || typeof value === 'number' ? `: ${value}` : ''}`;
}

/** One order for each decider, to rerun a job and all that follows it, or else all of an occurrence that went wrong. */
export function rerunOrders(plan: Plan, id: OccurrenceId, first?: Job): Map<string | undefined, Order> {
  const { jobs, occurrence } = plan.occurrenceEntry(id);
  const wentWrong = ({ job: { status, marks, terms } }: JobEntry): boolean =>
    isFinal(status) &&
    status !== 'SUCC' &&
    !terms.recovers &&
    (marks.suppressed !== 'condition' || !!occurrence.gate.suppressed);
  const chosen = new Set(first ? [plan.jobEntry(first.id)] : jobs.filter(wentWrong));
  if (chosen.size === 0)
    throw new Problem(
      'conflict',
      `Nothing has gone wrong in occurrence ${id}.`,
      'To repeat work that ended well: outrider rerun JOB_ID --onward',
    );
  for (const { dependents = [] } of first ? chosen : []) {
    for (const { owner } of dependents) if ('job' in owner && owner.job.occurrenceId === id) chosen.add(owner);
  }
  const wave = jobs.reduce((last, { job }) => Math.max(last, job.marks.wave ?? 0), 0) + 1;
  const orders = new Map<string | undefined, Order>();
  for (const { job } of chosen) {
    const awaits = job.dependencies
      .flatMap((dependency) => (dependency.kind === 'job' ? plan.jobEntry(dependency.job) : []))
      .flatMap((entry) =>
        chosen.has(entry) && entry.job.terms.decider !== job.terms.decider ? entry.job.position : [],
      );
    const order = orders.get(job.terms.decider) ?? { command: 'rerun', occurrence: id, wave, jobs: [] };
    order.jobs?.push({
      name: job.definition.name,
      attempts: job.attemptCount,
      status: job.status,
      ...(awaits.length > 0 && { awaits }),
    });
    orders.set(job.terms.decider, order);
  }
  return orders;
}

/** Conditions are judged afresh, and a waiver given for the earlier run would let the job overtake its predecessors. */
function joinWave(job: Job, wave: number, awaits: number[] | undefined): JobEvent[] {
  const marks = { wave, awaits, released: undefined, insisted: true };
  if (isWaiting(job.status))
    return [{ type: 'job.changed', job: marked(job, { ...marks, contends: undefined }, 'HOLD') }];
  return JOB_COMMANDS.rerun(job).map((event) => ({ ...event, job: marked(event.job, marks) }));
}
