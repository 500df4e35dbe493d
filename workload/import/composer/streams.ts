import type { JobDefinition, StreamDefinition } from '../../definitions/workload-schema.ts';
import { distance } from 'fastest-levenshtein';
import { nameKey, quote } from '../../names.ts';
import { finishJob, JOB_CLAUSES, type JobDraft } from './job-clauses.ts';
import { qualified, readName, withoutFolder, type FullName } from './names.ts';
import { attempt, readClause, startsObject, unknownKeyword, type Reading } from './reading.ts';
import { ENTRY_CLAUSES } from './start-clauses.ts';
import { finishStream, STREAM_CLAUSES, type StreamDraft } from './stream-head.ts';

const JOB_KEYWORDS = [...Object.keys(JOB_CLAUSES), ...Object.keys(ENTRY_CLAUSES)];

/** From the name after SCHEDULE to END. */
export function readStream(reading: Reading, at: number): StreamDefinition {
  const { scanner, migration } = reading;
  let name: FullName = { name: `at ${at}` };
  attempt(reading, () => (name = readName(scanner, 'a stream')));
  const { workstation } = name;
  const stream = migration.place<StreamDefinition>(
    { name: name.name, ...(workstation && { alias: qualified(name), workstation }) } as StreamDefinition,
    at,
  );
  const draft: StreamDraft = { owner: stream, isJob: false, workstation, stream: name, open: [], cycles: [] };
  const isCutShort = (): boolean =>
    scanner.isAtEnd || (scanner.next !== 'VARTABLE' && scanner.isAtLineStart && startsObject(scanner));
  while (!scanner.sign(':') && scanner.next !== 'END' && !isCutShort()) {
    if (!readClause(reading, STREAM_CLAUSES, draft))
      attempt(reading, () =>
        unknownKeyword(scanner, Object.keys(STREAM_CLAUSES), 'a keyword of a stream, or the ":" before its jobs'),
      );
  }
  stream.jobs = [];
  while (scanner.next !== 'END' && !isCutShort()) attempt(reading, () => stream.jobs.push(readEntry(reading, draft)));
  if (!scanner.keyword('END')) migration.error(at, `the stream ${quote(stream.name)} has no END`);
  const { jobs } = finishStream(reading, draft);
  // Last, where people expect them in an export.
  Reflect.deleteProperty(stream, 'jobs');
  return Object.assign(stream, { jobs });
}

/** One job under $JOBS. */
export function readTemplate(reading: Reading): JobDefinition {
  const { scanner, migration } = reading;
  const [at, name] = [scanner.offset, readJobName(reading)];
  const { workstation } = name;
  const job = migration.place({ name: qualified(name), ...(workstation && { workstation }) }, at);
  const draft: JobDraft = { job, workstation, recovery: {}, successes: [] };
  while (readClause(reading, JOB_CLAUSES, draft));
  if (draft.hasWork === undefined) {
    if (likelyKeyword(withoutFolder(name.name)) === undefined && likelyKeyword(scanner.next))
      unknownKeyword(scanner, JOB_KEYWORDS, '');
    const hint = Object.hasOwn(ENTRY_CLAUSES, nameKey(name.name))
      ? ' belongs in a stream'
      : ' needs DOCOMMAND, SCRIPTNAME or TASK';
    scanner.fail(`${quote(job.name)}${hint}`, at);
  }
  return finishJob(draft);
}

function readEntry(reading: Reading, outer: StreamDraft): JobDefinition {
  const { scanner, migration } = reading;
  const [at, name] = [scanner.offset, readJobName(reading)];
  const alias = scanner.keyword('AS') && readName(scanner, 'a job').name;
  const workstation = name.workstation ?? outer.workstation;
  const isElsewhere = nameKey(workstation ?? '') !== nameKey(outer.workstation ?? '');
  const job = migration.place<JobDefinition>(
    { name: alias ?? withoutFolder(name.name), ...(isElsewhere && { workstation }) },
    at,
  );
  const draft: JobDraft = { job, workstation, recovery: {}, successes: [] };
  const starter = { ...outer, owner: job, isJob: true, workstation };
  while (readClause(reading, JOB_CLAUSES, draft) || readClause(reading, ENTRY_CLAUSES, starter));
  if (draft.hasWork === undefined) job.uses = qualified(name, workstation);
  else if (job.name !== name.name) job.alias = qualified(name, workstation);
  const slip = draft.hasWork === undefined && name.workstation === undefined ? likelyKeyword(name.name) : undefined;
  if (slip) migration.warn(at, `${quote(name.name)} is read as the name of a job; did you mean ${slip}?`);
  return finishJob(draft);
}

/** A job ends at the first word that is not one of its keywords, so a misspelt keyword looks like the next job. */
function readJobName({ scanner }: Reading): FullName {
  const [at, word] = [scanner.offset, scanner.next];
  const name = readName(scanner, 'a job');
  const slip = name.workstation === undefined ? likelyKeyword(word) : undefined;
  const isFollowedByValue = scanner.sees('"') || /^\d+$/.test(scanner.next);
  if (isFollowedByValue) scanner.fail(`unknown keyword ${quote(word)}${slip ? `; did you mean ${slip}?` : ''}`, at);
  return name;
}

function likelyKeyword(word: string): string | undefined {
  const key = word.toUpperCase();
  if (key.length < 5 || key.length > 20 || /[^A-Z]/.test(key)) return undefined;
  return JOB_KEYWORDS.find((keyword) => keyword.length > 4 && distance(keyword, key) <= (key.length > 6 ? 2 : 1));
}
