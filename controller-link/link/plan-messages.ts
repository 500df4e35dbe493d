import { Type, type Static, type TUnsafe } from '@sinclair/typebox';
import { jobLimit, quantity } from '../../workload/definitions/control-schemas.ts';
import { instant, name, nullable, occurrenceId, oneOf, text } from '../../workload/definitions/field-schemas.ts';
import { Edits } from '../../workload/plan/edits.ts';
import { Order } from '../../workload/plan/orders.ts';
import { filePath, MAX_MESSAGE_LENGTH, type Job, type Occurrence } from '../../workload/plan/records.ts';
import { GateUpdate, JobUpdate } from '../../workload/plan/replicas.ts';
import type { Schedule } from '../../workload/plan/schedule.ts';

// What passes between the controller and a fault-tolerant agent. Streams are named by their name keys.

const stream = text(1000);
const message = Type.Optional(text(MAX_MESSAGE_LENGTH));

/** The agent trusts its controller with scripts, so records are checked only for their outline. */
function record<Value>(...required: string[]): TUnsafe<Value> {
  return Type.Unsafe<Value>({ type: 'object', required });
}

const AgentCapacity = Type.Object({
  resources: Type.Array(Type.Object({ key: text(1000), quantity, available: Type.Boolean() })),
  limit: Type.Optional(jobLimit('The most jobs at once')),
  paused: Type.Optional(Type.Boolean()),
});
export type AgentCapacity = Static<typeof AgentCapacity>;

export const planCommands = [
  Type.Object({
    type: Type.Literal('share'),
    occurrence: record<Occurrence>('id', 'stream', 'scheduledAt', 'terms', 'gate', 'status'),
    jobs: Type.Array(record<Job>('id', 'position', 'definition', 'dependencies', 'terms', 'status', 'marks')),
    /** The agent may have had it before, in a journal that is lost. */
    doubt: Type.Optional(Type.Boolean()),
  }),
  JobUpdate,
  GateUpdate,
  Type.Object({ type: Type.Literal('withdraw'), occurrence: occurrenceId }),
  Type.Object({ type: Type.Literal('known'), stream, through: nullable(instant) }),
  Type.Object({
    type: Type.Literal('schedule'),
    schedule: record<Schedule>('key', 'version', 'definition', 'timetable', 'deciders', 'next'),
    /** Plan anew from now. Otherwise go on from `next`. */
    replace: Type.Boolean(),
  }),
  Type.Object({ type: Type.Literal('yield'), stream }),
  Type.Object({ type: Type.Literal('capacity'), id: Type.Optional(name()), capacity: AgentCapacity }),
  Type.Object({ type: Type.Literal('order'), id: name(), order: Order }),
  Type.Object({ type: Type.Literal('forget') }),
  Type.Object({ type: Type.Literal('restate'), since: instant, schedules: Type.Array(stream) }),
];
export type PlanCommand = Static<(typeof planCommands)[number]>;

export const planReports = [
  Type.Object({ ...JobUpdate.properties, /** The order behind it, or "local". */ by: Type.Optional(name()) }),
  GateUpdate,
  Type.Object({
    type: Type.Literal('planned'),
    stream,
    version: name(),
    run: Type.Object({ at: instant, cycle: Type.Integer({ minimum: 0 }), next: nullable(instant) }),
    plannedAt: instant,
    edits: Type.Optional(Edits),
  }),
  Type.Object({ type: Type.Literal('submitted'), stream, version: name(), file: filePath, key: name(), at: instant }),
  Type.Object({ type: Type.Literal('withdrawn'), occurrence: occurrenceId, message }),
  Type.Object({
    type: Type.Literal('scheduled'),
    event: oneOf(['schedule.set', 'schedule.moved', 'schedule.missed']),
    stream,
    version: name(),
    next: nullable(instant),
    message,
  }),
  Type.Object({ type: Type.Literal('yielded'), stream, through: instant }),
  Type.Object({
    type: Type.Literal('answer'),
    id: name(),
    refusal: Type.Optional(Type.Object({ message: text(MAX_MESSAGE_LENGTH), remedy: text(MAX_MESSAGE_LENGTH) })),
  }),
];
export type PlanReport = Static<(typeof planReports)[number]>;
