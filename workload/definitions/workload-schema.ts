import { Type, type Static, type TObject } from '@sinclair/typebox';
import { CalendarDefinition, RunCycle, WEEKDAYS } from '../calendar/calendar-schema.ts';
import { jobControls, jobLimit, ResourceDefinition, startControls } from './control-schemas.ts';
import {
  closed,
  date,
  duration,
  filledText,
  name,
  oneOf,
  size,
  text,
  textMap,
  timeOfDay,
  userName,
  workstation,
} from './field-schemas.ts';
import { Trigger } from './file-schemas.ts';
import {
  kept,
  MAX_VALUE_LENGTH,
  QuestionDefinition,
  TableDefinition,
  TextDefinition,
  variableName,
} from './library-schemas.ts';
import { Limits, Permissions } from './permission-schemas.ts';

/** Stored with every definition, so that a later version knows what it is reading. */
export const DEFINITION_SCHEMA_VERSION = 1;
export const MAX_WORKLOAD_BYTES = 32 * 1024 * 1024;
/** Linux refuses one argument or variable over 128 KiB. */
export const MAX_ARGUMENT_LENGTH = 128_000;

const alias = Type.Optional(name('The full name by which imported definitions refer to it, such as LNX1#/FIN/EOD'));
const table = Type.Optional(name('A table of variables'));
const envFrom = Type.Optional(
  textMap(variableName, filledText(500, 'Such as job:LOAD.rows'), 'Environment variables whose values are looked up'),
);
const substitute = Type.Optional(
  Type.Boolean({ description: 'Splice variables into its text, at ^name^ and ${name}' }),
);
const returnCodeRules = {
  highestReturnCode: Type.Optional(Type.Integer({ minimum: 0, maximum: 2 ** 31 - 1, description: 'Up to it is SUCC' })),
  noError: Type.Optional(
    Type.Array(filledText(200, 'Such as 0004, or PAY*.*.*.0010.TO.0019'), { maxItems: 100, description: 'Also SUCC' }),
  ),
};

export const JobDefinition = Type.Object(
  {
    name: name('Unique within the stream, whatever the letter case'),
    description: Type.Optional(text(4000)),
    operation: Type.Optional(
      Type.Integer({
        minimum: 1,
        maximum: 999_999,
        description: 'Operation number. Default: the position in the stream',
      }),
    ),
    workstation: Type.Optional(workstation("An agent or a pool. Default: the stream's")),
    alias,
    uses: Type.Optional(name('A template, whose keys the job has unless it gives its own')),
    member: Type.Optional(filledText(MAX_WORKLOAD_BYTES, 'A z/OS member, tailored and read when the job starts')),
    run: Type.Optional(filledText(MAX_WORKLOAD_BYTES, 'A script: short for type: native, with: { script }')),
    type: Type.Optional(name('The job type. Default: native')),
    with: Type.Optional(
      Type.Unsafe<Record<string, unknown>>({ type: 'object', description: "The job type's settings" }),
    ),
    ...jobControls,
    cwd: Type.Optional(filledText(4096, "Working folder. Default: the user's home")),
    user: Type.Optional(userName("Who runs the job. Default: the agent's user")),
    env: Type.Optional(textMap(variableName, text(MAX_ARGUMENT_LENGTH), 'Environment variables')),
    envFrom,
    substitute,
    publishes: Type.Optional(
      Type.Array(name(), { maxItems: 1000, description: 'Properties that it sets with jobprop' }),
    ),
    secrets: Type.Optional(
      textMap(variableName, workstation(), "Variables whose values are these secrets of the agent's store"),
    ),
    stdin: Type.Optional(
      Type.Unsafe<string | { file: string }>({
        type: ['string', 'object'],
        properties: { file: filledText(4096, 'A file on the agent, opened as the user') },
        required: ['file'],
        ...closed,
        title: 'text or { file: PATH }',
        description: 'Standard input. Default: empty',
      }),
    ),
    permissions: Type.Optional(Permissions),
    limits: Type.Optional(Limits),
    nice: Type.Optional(Type.Integer({ minimum: -20, maximum: 19, description: 'Scheduling niceness' })),
    timeout: Type.Optional(duration('The job is killed when it has run this long')),
    killGrace: Type.Optional(duration('Time between SIGTERM and SIGKILL. Default: 5s')),
    success: Type.Optional(filledText(4000, 'A condition over RC. Default: RC = 0')),
    conditions: Type.Optional(
      textMap(name(), filledText(4000, 'Over RC'), 'Named results, for "if" in its successors'),
    ),
    ...returnCodeRules,
    encoding: Type.Optional(name('The code page of its output, such as latin2. Default: UTF-8')),
    maxLogSize: Type.Optional(size("Output beyond this is dropped. Default, and at most: the agent's limit")),
    restartable: Type.Optional(
      Type.Boolean({ description: 'An offline policy may run it again elsewhere. Default: false' }),
    ),
    reroutable: Type.Optional(Type.Boolean({ description: "It may go to its workstation's alternate. Default: true" })),
    fields: Type.Optional(textMap(name(), text(4000), 'Free user fields, kept and shown but not acted on')),
    kept,
  },
  closed,
);
export type JobDefinition = Static<typeof JobDefinition>;

export const StreamDefinition = Type.Object(
  {
    name: name('Unique among streams, whatever the letter case'),
    description: Type.Optional(text(4000)),
    alias,
    owner: Type.Optional(name()),
    status: Type.Optional(oneOf(['active', 'pending'], 'A pending stream cannot be submitted. Default: active')),
    validFrom: Type.Optional(date('The first day on which the stream can be submitted')),
    validTo: Type.Optional(date('The last day on which the stream can be submitted')),
    timezone: Type.Optional(name("An IANA zone such as Europe/Berlin. Default: the host's")),
    workstation: Type.Optional(workstation('An agent or a pool; the default for its jobs. Unset: any agent')),
    calendar: Type.Optional(name('Says which days are free. Default: Saturdays and Sundays')),
    optionalCalendar: Type.Optional(name('Its calendar, if one of this name is defined')),
    freeWeekdays: Type.Optional(Type.Array(oneOf(WEEKDAYS), { description: "In place of its calendar's" })),
    startOfDay: Type.Optional(timeOfDay('An earlier time belongs to the day before. Default: 00:00')),
    runCycles: Type.Optional(Type.Array(RunCycle, { maxItems: 200, description: 'When it runs. None: on request' })),
    triggers: Type.Optional(Type.Array(Trigger, { maxItems: 100, description: 'Each file that arrives submits it' })),
    missed: Type.Optional(oneOf(['skip', 'once', 'all'], 'For runs that fell due during a stop. Default: once')),
    overlap: Type.Optional(oneOf(['parallel', 'queue', 'skip'], 'While an earlier run is open. Default: parallel')),
    overlapWait: Type.Optional(duration('How long "overlap: skip" waits before it gives up. Default: 0s')),
    ...startControls,
    latestStartOf: Type.Optional(
      oneOf(['jobs', 'stream'], 'With stream, "latestStart" is met once the stream has started. Default: jobs'),
    ),
    table,
    variables: Type.Optional(
      textMap(variableName, text(MAX_VALUE_LENGTH), "In its jobs' environment, and before any table"),
    ),
    envFrom,
    substitute,
    ...returnCodeRules,
    limit: Type.Optional(jobLimit('The most jobs of one occurrence that run at once')),
    carryForward: Type.Optional(
      Type.Boolean({ description: 'False suppresses what has not started when its day ends. Default: true' }),
    ),
    jobs: Type.Array(JobDefinition, { maxItems: 100_000 }),
    kept,
  },
  closed,
);
export type StreamDefinition = Static<typeof StreamDefinition>;

export const WorkstationDefinition = Type.Object(
  {
    name: workstation('An agent or a pool'),
    description: Type.Optional(text(4000)),
    limit: Type.Optional(jobLimit('The most jobs that run on it at once, within its slots')),
    offlineAfter: Type.Optional(duration('How long it must be offline before anything is done. Default: 5m')),
    whenOffline: Type.Optional(
      oneOf(['leave', 'error', 'rerun'], 'What becomes of jobs that were handed to it. Default: leave'),
    ),
    alternate: Type.Optional(workstation('The agent or pool that then takes its jobs')),
    timezone: Type.Optional(name('For the streams on it that name none')),
    os: Type.Optional(oneOf(['unix', 'windows', 'ibmi', 'other'], 'On ibmi, "run" is a CL command')),
    table,
    ignore: Type.Optional(Type.Boolean({ description: 'Its streams are not planned, and its jobs are passed over' })),
    unusable: Type.Optional(filledText(1000, 'Why no job may name it')),
    kept,
  },
  closed,
);
export type WorkstationDefinition = Static<typeof WorkstationDefinition>;

/** A workload as it is written. */
export const WorkloadDocument = Type.Object(
  {
    $schema: Type.Optional(text(4096, 'For editors: where the JSON Schema is')),
    workstations: Type.Optional(Type.Array(WorkstationDefinition, { maxItems: 100_000 })),
    calendars: Type.Optional(Type.Array(CalendarDefinition, { maxItems: 10_000 })),
    resources: Type.Optional(Type.Array(ResourceDefinition, { maxItems: 100_000 })),
    tables: Type.Optional(Type.Array(TableDefinition, { maxItems: 10_000 })),
    questions: Type.Optional(Type.Array(QuestionDefinition, { maxItems: 100_000 })),
    templates: Type.Optional(Type.Array(JobDefinition, { maxItems: 200_000, description: 'Jobs for "uses"' })),
    members: Type.Optional(Type.Array(TextDefinition, { maxItems: 100_000, description: 'For FETCH' })),
    others: Type.Optional(Type.Array(TextDefinition, { maxItems: 100_000, description: 'Kept, with no effect' })),
    streams: Type.Optional(Type.Array(StreamDefinition, { maxItems: 100_000 })),
  },
  closed,
);
export type WorkloadDocument = Static<typeof WorkloadDocument>;

export interface Definitions {
  workstation: WorkstationDefinition;
  calendar: CalendarDefinition;
  resource: ResourceDefinition;
  table: TableDefinition;
  question: QuestionDefinition;
  template: JobDefinition;
  member: TextDefinition;
  other: TextDefinition;
  stream: StreamDefinition;
}
export type DefinitionKind = keyof Definitions;
/** A workload lists each under its plural. */
export const DEFINITION_KINDS = [
  ...(['workstation', 'calendar', 'resource', 'table', 'question'] as const),
  ...(['template', 'member', 'other', 'stream'] as const),
] as const;

export interface Workload extends Readonly<Omit<WorkloadDocument, '$schema'>> {
  readonly streams: StreamDefinition[];
}

/** What the definition checks need to know about a job type. */
export interface JobTypeSchema {
  readonly name: string;
  readonly settings: TObject;
  /** Rules that the schema cannot word well. Called only with settings that match it. */
  readonly check?: (settings: Record<string, unknown>) => string | undefined;
  /** The same, for what only deserves a warning. */
  readonly advise?: (settings: Record<string, unknown>) => string | undefined;
}

/** Expands the `run` short form. */
export function typeAndSettings(job: JobDefinition): { type: string; settings: Record<string, unknown> } {
  return {
    type: job.type?.toLowerCase() ?? 'native',
    settings: job.run === undefined ? (job.with ?? {}) : { script: job.run },
  };
}
