import type { Recovery } from '../../definitions/control-schemas.ts';
import type { JobDefinition } from '../../definitions/workload-schema.ts';
import { parseCondition } from '../../success-condition.ts';
import { commandKeys, markReferences, promptText, scriptKeys, type WorkKeys } from '../command-keys.ts';
import { readJsdl } from '../xml/jsdl.ts';
import { qualified, readName } from './names.ts';
import { setOnce, type Clauses, type Reading } from './reading.ts';
import { asDuration, readMinutes, readNumber } from './times.ts';

/** A job's definition, while its keywords are read. */
export interface JobDraft {
  readonly job: JobDefinition;
  /** Its own, or its stream's. */
  readonly workstation?: string;
  readonly recovery: Recovery;
  readonly successes: [name: string | undefined, condition: string][];
  hasWork?: boolean;
}

const END_OF_TASK = /<\/(?:[\w.-]{1,100}:)?jobDefinition\s*>/gi;

/** The keywords that define a job, under $JOBS or in a stream. */
export const JOB_CLAUSES: Clauses<JobDraft> = {
  DOCOMMAND: (reading, draft, at) => setWork(reading, draft, at, commandKeys(reading.scanner.string('the command'))),
  SCRIPTNAME: (reading, draft, at) =>
    setWork(reading, draft, at, scriptKeys(reading.scanner.stringOrWord('the script'))),
  TASK(reading, draft, at) {
    const { scanner, migration } = reading;
    if (!scanner.sees('<')) scanner.expected('JSDL after TASK');
    const start = scanner.offset;
    // A faulty one has been reported, and must not be taken for a reference as well.
    draft.hasWork ??= false;
    const { name, ...keys } =
      readJsdl(scanner.through(END_OF_TASK, 'the end tag of jobDefinition'), start, migration) ?? {};
    setWork(reading, draft, at, {
      ...keys,
      ...draft.job,
      kept: { ...('kept' in keys && keys.kept), ...draft.job.kept },
    });
    if (Object.keys(draft.job.kept ?? {}).length === 0) delete draft.job.kept;
  },
  STREAMLOGON(reading, { job }, at) {
    job.user = reading.scanner.stringOrWord('a user');
    reading.migration.place(job, at, 'user');
  },
  DESCRIPTION: ({ scanner }, { job }) => (job.description = scanner.string('the description', true)),
  TASKTYPE: ({ scanner, migration }, { job }, at) => migration.keep(job, at, 'TASKTYPE', scanner.word('a task type')),
  INTERACTIVE: ({ migration }, { job }, at) => migration.keep(job, at, 'INTERACTIVE', '', 'jobs get no desktop'),
  TWSAFFINITY: ({ scanner, migration }, { job }, at) =>
    migration.keep(
      job,
      at,
      'TWSAFFINITY',
      JSON.stringify(scanner.string('a job')),
      'in a pool, any agent may get the job',
    ),
  RCCONDSUCC: (reading, { successes }) => successes.push([undefined, readCondition(reading)]),
  SUCCOUTPUTCOND: (reading, { successes }) => successes.push([readConditionName(reading), readCondition(reading)]),
  OUTPUTCOND: (reading, { job }) =>
    (job.conditions = { ...job.conditions, [readConditionName(reading)]: readCondition(reading) }),

  RECOVERY(reading, { recovery }, at) {
    const action = reading.scanner.keyword('STOP', 'CONTINUE', 'RERUN') ?? defaultAction(reading);
    setOnce(reading, recovery, 'action', action.toLowerCase() as Recovery['action'], at);
  },
  AFTER: (reading, { recovery, workstation }, at) =>
    setOnce(reading, recovery, 'uses', qualified(readName(reading.scanner, 'a job'), workstation), at),
  ABENDPROMPT(reading, { job, recovery }, at) {
    const { text, waits } = promptText(reading.scanner.string('the prompt', true));
    if (waits) setOnce(reading, recovery, 'prompt', text, at);
    else reading.migration.keep(job, at, 'ABENDPROMPT', JSON.stringify(`:${text}`), 'it waits for no reply');
  },
  SAME_WORKSTATION: ({ migration }, { job }, at) =>
    migration.keep(job, at, 'SAME_WORKSTATION', '', 'in a pool, any agent may get the rerun'),
  REPEATEVERY: (reading, { recovery }, at) =>
    setOnce(reading, recovery, 'delay', asDuration(readMinutes(reading.scanner)), at),
  FOR(reading, { recovery }, at) {
    setOnce(reading, recovery, 'attempts', readNumber(reading.scanner, 'a number of attempts'), at);
    reading.scanner.oneOf('ATTEMPTS', 'ATTEMPT');
  },
};

export function finishJob({ job, recovery, successes }: JobDraft): JobDefinition {
  const named = successes.flatMap(([name, condition]) => (name === undefined ? [] : [[name, condition] as const]));
  if (named.length > 0) job.conditions = { ...Object.fromEntries(named), ...job.conditions };
  if (successes.length > 0) job.success = anyOf(successes.map(([, condition]) => condition));
  const { action, ...details } = recovery;
  if (action ?? Object.keys(details)[0]) job.recovery = Object.keys(details).length === 0 ? action : recovery;
  markReferences(job);
  return job;
}

export function anyOf(conditions: readonly string[]): string {
  return conditions.length === 1 ? conditions.join('') : conditions.map((one) => `(${one})`).join(' OR ');
}

function setWork(
  { scanner, migration }: Reading,
  draft: JobDraft,
  at: number,
  keys: WorkKeys & Partial<JobDefinition>,
): void {
  if (draft.hasWork) scanner.fail('a job takes only one of DOCOMMAND, SCRIPTNAME and TASK; remove the others', at);
  draft.hasWork = true;
  Object.assign(draft.job, keys);
  for (const key of ['run', 'type', 'with']) migration.place(draft.job, at, key);
}

function defaultAction({ scanner }: Reading): 'STOP' {
  return ['AFTER', 'ABENDPROMPT'].includes(scanner.next) ? 'STOP' : scanner.expected('STOP, CONTINUE or RERUN');
}

function readConditionName({ scanner }: Reading): string {
  return scanner.stringOrWord("the condition's name");
}

function readCondition({ scanner }: Reading): string {
  const [at, condition] = [scanner.offset, scanner.string('the condition')];
  const parsed = parseCondition(condition);
  if (parsed.kind === 'parsed') return condition;
  const cause = condition.includes('${') ? 'conditions on properties or output are not supported' : parsed.message;
  return scanner.fail(`a condition must be over RC, such as "RC <= 4": ${cause}`, at);
}
