import type { JobDefinition, StreamDefinition } from '../../definitions/workload-schema.ts';
import { formatMoment } from '../../moment.ts';
import { promptText } from '../command-keys.ts';
import { readFollows, readJoin, type Follower } from './follows.ts';
import { qualified, readName } from './names.ts';
import { append, setOnce, type Clauses, type Reading } from './reading.ts';
import type { Scanner } from './scanner.ts';
import { asDuration, readMinutes, readNumber, readTime } from './times.ts';

type Limits = Pick<JobDefinition, 'latestStart' | 'onLatestStart' | 'deadline'>;

export interface Starter<Owner = JobDefinition | StreamDefinition> extends Follower {
  readonly owner: Owner & Follower['owner'];
}

const ON_UNTIL = { SUPPR: 'suppress', CONT: 'continue', CANC: 'cancel' } as const;
const NAMED_PRIORITIES = { HI: 100, GO: 101 };

/** For jobs, streams and run cycles. */
export const LIMIT_CLAUSES: Clauses<{ readonly owner: Limits }> = {
  UNTIL: (reading, { owner }, at) => setOnce(reading, owner, 'latestStart', formatMoment(readTime(reading)), at),
  ONUNTIL: (reading, { owner }, at) =>
    setOnce(reading, owner, 'onLatestStart', ON_UNTIL[reading.scanner.oneOf('SUPPR', 'CONT', 'CANC')], at),
  DEADLINE: (reading, { owner }, at) => setOnce(reading, owner, 'deadline', formatMoment(readTime(reading)), at),
};

/** For jobs and streams. */
export const START_CLAUSES: Clauses<Starter> = {
  ...LIMIT_CLAUSES,
  AT: (reading, { owner }, at) => setOnce(reading, owner, 'earliestStart', formatMoment(readTime(reading)), at),
  FOLLOWS: readFollows,
  JOIN: readJoin,
  NEEDS: (reading, starter) => reading.scanner.list(() => readNeed(reading, starter)),
  OPENS: (reading, starter) => reading.scanner.list(() => readOpens(reading, starter)),
  PROMPT: (reading, starter) => reading.scanner.list(() => readPrompt(reading, starter)),
  PRIORITY(reading, { owner }, at) {
    const named = reading.scanner.keyword('HI', 'GO');
    const priority = named ? NAMED_PRIORITIES[named] : readNumber(reading.scanner, 'a priority from 0 to 99, HI or GO');
    setOnce(reading, owner, 'priority', priority, at);
  },
  CRITICAL: ({ migration }, { owner }, at) => migration.keep(owner, at, 'CRITICAL', '', 'no job is promoted'),
  STATISTICTYPE: ({ scanner, migration }, { owner }, at) =>
    migration.keep(owner, at, 'STATISTICTYPE', scanner.word('a type')),
};

/** For a job in a stream. */
export const ENTRY_CLAUSES: Clauses<Starter<JobDefinition>> = {
  ...START_CLAUSES,
  SCHEDTIME(reading, { owner }, at) {
    const start = reading.scanner.offset;
    readTime(reading);
    const written = reading.scanner.text
      .slice(start, reading.scanner.offset)
      .replace(/\s*(\n|<<).*/s, '')
      .trim();
    reading.migration.keep(owner, at, 'SCHEDTIME', written, 'on a job it is no dependency');
  },
  EVERY: (reading, { owner }, at) => setOnce(reading, owner, 'every', asDuration(readMinutes(reading.scanner)), at),
  ONLATE(reading, { owner }, at) {
    reading.scanner.oneOf('KILL');
    setOnce(reading, owner, 'onDeadline', 'kill', at);
  },
  MAXDUR(reading, { owner }, at) {
    const { scanner, migration } = reading;
    const share = readShare(scanner);
    const maxDuration = share ?? asDuration(readMinutes(scanner));
    const action = scanner.keyword('ONMAXDUR') && scanner.oneOf('KILL', 'CONT');
    if (share && action === 'KILL')
      scanner.fail('MAXDUR as a share of an estimate is not supported with KILL; give hours and minutes', at);
    if (share) migration.keep(owner, at, 'MAXDUR', share, 'there is no estimate of the duration');
    else setOnce(reading, owner, 'maxDuration', maxDuration, at);
    if (action && !share) owner.onMaxDuration = action === 'KILL' ? 'kill' : 'continue';
  },
  MINDUR({ scanner, migration }, { owner }, at) {
    const least = readShare(scanner) ?? scanner.word('hours and minutes');
    const action = scanner.keyword('ONMINDUR') && scanner.oneOf('ABEND', 'CONFIRM', 'CONT');
    if (action && action !== 'CONT')
      scanner.fail(`ONMINDUR ${action} is not supported; let the script check its own duration, or use CONFIRMED`, at);
    migration.keep(owner, at, 'MINDUR', least, 'a short run is not marked');
  },
  CONFIRMED: (_reading, { owner }) => (owner.confirm = true),
  NOP: (_reading, { owner }) => (owner.nop = true),
  KEYJOB: ({ migration }, { owner }, at) => migration.keep(owner, at, 'KEYJOB', ''),
};

function readShare(scanner: Scanner): string | undefined {
  return scanner.match(/\d{1,7}\s*%/y)?.[0];
}

function readNeed({ scanner, migration }: Reading, { owner, workstation }: Starter): void {
  const at = scanner.offset;
  const quantity = /^\d+$/.test(scanner.next) ? readNumber(scanner, 'a number of units') : 1;
  const name = qualified(readName(scanner, 'a resource'), workstation);
  append(migration, owner, 'needs', quantity === 1 ? name : { name, quantity }, at);
}

function readOpens({ scanner, migration }: Reading, { owner }: Starter): void {
  const at = scanner.offset;
  const workstation = scanner.match(/\/?([\w.-]{1,64})#/y)?.[1];
  const path = scanner.stringOrWord('the file');
  const test = scanner.sees('(') ? scanner.through(/(?<!\\)\)|\n|$/g, 'a ")"') : undefined;
  if (test?.endsWith(')') === false) scanner.fail('the file test has no ")" on its line', at);
  const details = { ...(test && { test: test.slice(1, -1).trim() }), ...(workstation && { workstation }) };
  append(migration, owner, 'opens', (test ?? workstation) ? { path, ...details } : path, at);
}

function readPrompt({ scanner, migration }: Reading, { owner }: Starter): void {
  const at = scanner.offset;
  const literal = scanner.sees('"') ? promptText(scanner.string('the prompt', true)) : undefined;
  const prompt = literal?.text ?? { name: qualified(readName(scanner, 'a prompt')) };
  if (literal?.waits === false)
    migration.keep(owner, at, 'PROMPT', JSON.stringify(`:${literal.text}`), 'it waits for no reply');
  else if (owner.prompt === undefined) migration.place(owner, at, 'prompt').prompt = prompt;
  else if (typeof prompt === 'string' && typeof owner.prompt === 'string') {
    owner.prompt += `\n${prompt}`;
    migration.warn(at, 'several prompts are asked as one question');
  } else
    scanner.fail('a named prompt beside another prompt is not supported; put one of them on a NOP job before this', at);
}
