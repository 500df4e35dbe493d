import { Type, type Static, type TObject } from '@sinclair/typebox';
import { closed, duration, filledText, moment, name, oneOf, text, workstation } from './field-schemas.ts';
import { opensList } from './file-schemas.ts';
import { kept } from './library-schemas.ts';

// The keys that say when, and in which order, jobs and streams may start.

const MAX_QUANTITY = 999_999;
export const DEFAULT_PRIORITY = 10;
/** IBM's HI. From here on a job passes its workstation's limit. */
export const URGENT_PRIORITY = 100;

export const priority = Type.Integer({
  minimum: 0,
  maximum: 101,
  description: "Higher starts first. 0 never starts; 100 and 101 pass the workstation's limit. Default: 10",
});

export const quantity = Type.Integer({ minimum: 0, maximum: MAX_QUANTITY, description: 'How many units there are' });

export function jobLimit(description: string): typeof quantity {
  return Type.Integer({ minimum: 0, maximum: 100_000, description });
}

const offset = Type.String({
  pattern: '^[-+]?(?:[0-9]{1,6}[sSmMhHdD]){1,4}$',
  title: 'a time before or after the scheduled time, such as -12h or +30m',
});

const predecessorKeys = {
  job: Type.Optional(name('A job. Unset: the whole of "stream"')),
  stream: Type.Optional(name('Another stream, or with "match" an earlier run of this one')),
  match: Type.Optional(oneOf(['sameDay', 'previous', 'interval'], 'Which run of the stream. Default: sameDay')),
  from: Type.Optional(offset),
  to: Type.Optional(offset),
  ifNone: Type.Optional(
    oneOf(['wait', 'run', 'runIfDefined'], 'If no run matches. Default: run for "previous", else wait'),
  ),
  if: Type.Optional(
    filledText(4000, 'Statuses such as "ABEND or FAIL", a condition such as RC = 4, or names of conditions'),
  ),
};

export type PredecessorKeys = Static<TObject<typeof predecessorKeys>>;
export type Predecessor = string | PredecessorKeys;
export type Follows = string | (PredecessorKeys & { name?: string; atLeast?: number; of?: Predecessor[] });

/** A name alone, or a mapping. */
function nameOr<Value>(properties: object, title: string, required: string[] = []) {
  return Type.Unsafe<Value>({ ...name(), type: ['string', 'object'], properties, required, ...closed, title });
}

const predecessor = nameOr<Predecessor>(predecessorKeys, 'a name, or a mapping with "job" or "stream"');

const follows = nameOr<Follows>(
  {
    ...predecessorKeys,
    name: name('For a join'),
    atLeast: Type.Integer({ minimum: 1, maximum: 100_000, description: 'How many of "of" must be met' }),
    of: Type.Array(predecessor, { minItems: 1 }),
  },
  'a name, or a mapping with "job", "stream" or "atLeast"',
);

export interface Need {
  readonly name: string;
  readonly quantity?: number;
  readonly mode?: 'exclusive' | 'shared';
}

const need = nameOr<string | Need>(
  {
    name: name('A resource'),
    quantity: Type.Integer({ minimum: 1, maximum: MAX_QUANTITY, description: 'Default: 1' }),
    mode: oneOf(['exclusive', 'shared'], 'Sharers overlap on the same units. Default: exclusive'),
  },
  "a resource's name, or a mapping with its name",
  ['name'],
);

const question = filledText(1000, 'A question for an operator');

export const timeLimits = {
  earliestStart: Type.Optional(moment('It does not start before then')),
  latestStart: Type.Optional(moment('What has not started by then gets "onLatestStart"')),
  onLatestStart: Type.Optional(oneOf(['suppress', 'continue', 'cancel'], 'Default: suppress')),
  deadline: Type.Optional(moment('What has not ended by then is marked late')),
};

/** For jobs and streams alike. */
export const startControls = {
  follows: Type.Optional(
    Type.Array(follows, { description: 'What must end well first. A name alone is a job, or on a stream a stream' }),
  ),
  needs: Type.Optional(Type.Array(need, { maxItems: 100, description: 'Resources to hold from start to end' })),
  opens: Type.Optional(opensList),
  prompt: Type.Optional(
    Type.Unsafe<string | { name: string; text?: string }>({
      ...question,
      type: ['string', 'object'],
      properties: { name: name('One reply to this name answers all who wait for it'), text: question },
      required: ['name'],
      ...closed,
      title: 'a question, { name, text }, or the { name } of one in "questions"',
    }),
  ),
  ...timeLimits,
  priority: Type.Optional(priority),
};

const Recovery = Type.Object({
  action: Type.Optional(oneOf(['stop', 'continue', 'rerun'], 'Default: stop')),
  attempts: Type.Optional(Type.Integer({ minimum: 1, maximum: 10_000, description: 'The most reruns. Default: 1' })),
  delay: Type.Optional(duration('The wait before each rerun')),
  job: Type.Optional(name('A job of this stream that runs first, and only then')),
  uses: Type.Optional(name('A template, from which such a job is added')),
  prompt: Type.Optional(question),
});
export type Recovery = Static<typeof Recovery>;

export const jobControls = {
  ...startControls,
  onDeadline: Type.Optional(oneOf(['continue', 'kill'], 'Default: continue')),
  maxDuration: Type.Optional(duration('A job that runs longer is marked as overrunning')),
  onMaxDuration: Type.Optional(oneOf(['continue', 'kill'], 'Default: continue')),
  every: Type.Optional(duration('Repeats the job until its latest start, else until the end of its day')),
  recovery: Type.Optional(
    Type.Unsafe<'stop' | 'continue' | 'rerun' | Recovery>({
      type: ['string', 'object'],
      pattern: '^(stop|continue|rerun)$',
      examples: ['stop', 'continue', 'rerun'],
      properties: Recovery.properties,
      ...closed,
      title: 'stop, continue, rerun or a mapping with "action"',
      description: 'What happens when the job fails',
    }),
  ),
  confirm: Type.Optional(Type.Boolean({ description: 'An operator confirms its result before anything follows' })),
  nop: Type.Optional(Type.Boolean({ description: 'It is not run, and its successors go on' })),
};

export const ResourceDefinition = Type.Object(
  {
    name: name('Unique among resources, whatever the letter case'),
    description: Type.Optional(text(4000)),
    quantity: Type.Optional({ ...quantity, description: 'Default: 1' }),
    available: Type.Optional(Type.Boolean({ description: 'Default: true' })),
    workstation: Type.Optional(workstation('Only its jobs use the resource, so a fault-tolerant agent can count it')),
    kept,
  },
  closed,
);
export type ResourceDefinition = Static<typeof ResourceDefinition>;
