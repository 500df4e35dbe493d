import { Type, type Static, type TObject, type TUnsafe } from '@sinclair/typebox';
import { attemptId, name, nullable, text, textMap, workstation } from '../../workload/definitions/field-schemas.ts';
import { Assignment } from '../../workload/plan/assignment.ts';
import { Report } from '../../workload/plan/attempt-reports.ts';
import { MAX_REPLY_LENGTH } from '../../workload/plan/records.ts';
import { jsonReader } from '../schema-check.ts';
import { fileCommands, fileReports, type FileCommand, type FileReport } from './file-messages.ts';
import { planCommands, planReports, type PlanCommand, type PlanReport } from './plan-messages.ts';

export const PROTOCOL_VERSION = 1;
const MAX_SLOTS = 100_000;
/** The most messages in one frame, and the most that may be unacknowledged. */
export const MAX_BATCH = 256;
export const WINDOW = 1024;
export const MAX_REDIAL_MS = 300_000;
export const MAX_TROUBLE_LENGTH = 500;
export const MAX_AGENT_FRAME_BYTES = 4 * 1024 * 1024;
/** A dispatch carries its script. */
export const MAX_CONTROLLER_FRAME_BYTES = 128 * 1024 * 1024;

const sequence = Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER });

/** What an agent tells the controller about itself. */
export const AgentFacts = Type.Object({
  version: name(),
  host: name(),
  platform: name(),
  slots: Type.Integer({ minimum: 1, maximum: MAX_SLOTS }),
  pools: Type.Array(workstation(), { maxItems: 100 }),
  labels: textMap(name(), text(1000), 'Free labels'),
  jobTypes: Type.Array(name(), { maxItems: 100 }),
  faultTolerant: Type.Optional(Type.Boolean()),
  abilities: Type.Optional(Type.Array(name(), { maxItems: 200 })),
});
export type AgentFacts = Static<typeof AgentFacts>;

const Hello = Type.Object({
  type: Type.Literal('hello'),
  /** The highest version that the agent speaks. */
  protocol: Type.Integer({ minimum: 1 }),
  /** Differs for each run of the agent. */
  instance: name(),
  journal: name(),
  received: sequence,
  sent: sequence,
  acknowledged: sequence,
  facts: AgentFacts,
});
export type Hello = Static<typeof Hello>;

const Welcome = Type.Object({
  type: Type.Literal('welcome'),
  protocol: Type.Literal(PROTOCOL_VERSION),
  received: sequence,
  heartbeatMs: Type.Integer({ minimum: 10, maximum: 3_600_000 }),
  /** After a lost link, the agent dials at a random moment within this time, so that a whole fleet does not come at once. */
  redialMs: Type.Optional(Type.Integer({ minimum: 0, maximum: MAX_REDIAL_MS })),
});
export type Welcome = Static<typeof Welcome>;

const Refusal = Type.Object({
  type: Type.Literal('refused'),
  code: Type.String(),
  message: Type.String(),
  remedy: Type.String(),
});
export type Refusal = Static<typeof Refusal>;

const commands = [
  Type.Object({ type: Type.Literal('run'), ...Assignment.properties }),
  Type.Object({ type: Type.Literal('kill'), attempt: attemptId }),
  Type.Object({ type: Type.Literal('reply'), attempt: attemptId, key: name(), reply: text(MAX_REPLY_LENGTH) }),
  Type.Object({ type: Type.Literal('recall'), attempt: attemptId }),
];
export type Command = Static<(typeof commands)[number]> | PlanCommand | FileCommand;
export type AgentReport = Report | PlanReport | FileReport;

/** Numbered messages from `first` on, and the last of the peer's that is safely stored. Empty, it is a heartbeat. */
export interface Batch<Message> {
  readonly type: 'batch';
  readonly ack: number;
  readonly first: number;
  readonly messages: readonly Message[];
  /** On a heartbeat: why the sender cannot work, or null. */
  readonly trouble?: string | null;
}

export const readAgentFrame = jsonReader(
  tagged<Hello | Batch<AgentReport>>([Hello, batchOf([...Report.anyOf, ...planReports, ...fileReports])]),
  'frame',
);

export const readControllerFrame = jsonReader(
  tagged<Welcome | Refusal | Batch<Command>>([
    Welcome,
    Refusal,
    batchOf([...commands, ...planCommands, ...fileCommands]),
  ]),
  'frame',
);

function batchOf(messages: TObject[]): TObject {
  return Type.Object({
    type: Type.Literal('batch'),
    ack: sequence,
    first: sequence,
    messages: Type.Array(tagged(messages), { maxItems: MAX_BATCH }),
    trouble: Type.Optional(nullable(text(MAX_TROUBLE_LENGTH))),
  });
}

function tagged<Union>(variants: TObject[]): TUnsafe<Union> {
  return Type.Unsafe<Union>({
    type: 'object',
    required: ['type'],
    discriminator: { propertyName: 'type' },
    oneOf: variants,
  });
}
