import { parseDuration } from '../duration.ts';
import { MOMENT_KEYS, zoneOf } from '../moment.ts';
import { didYouMean, nameKey, quote } from '../names.ts';
import { needsOf, recoveryOf } from '../plan/controls.ts';
import { faultInNoError } from '../return-code-rules.ts';
import { parseReference } from '../variables/references.ts';
import { isTimeZone } from '../wall-clock.ts';
import { mentionsIn } from './check-follows.ts';
import { errorAt, type Finding, type Path } from './finding.ts';
import type { JobDefinition, StreamDefinition } from './workload-schema.ts';

// An action, and the limit without which it could never be taken.
const ACTIONS = { onLatestStart: 'latestStart', onDeadline: 'deadline', onMaxDuration: 'maxDuration' } as const;
const LEAST_REPEAT_MS = 1000;
const LONGEST_MS = 366 * 86_400_000;
const SPANS = ['earliestStart', 'latestStart', 'deadline', 'maxDuration', 'every', 'overlapWait', 'delay'] as const;

/** The rules for the times, needs and recovery of one stream and its jobs. `path` leads to the stream. */
export function* checkControls(stream: StreamDefinition, path: Path): Generator<Finding> {
  if (stream.overlapWait !== undefined && stream.overlap !== 'skip')
    yield errorAt([...path, 'overlapWait'], '"overlapWait" needs "overlap: skip"');
  if (stream.onLatestStart && ![stream, ...(stream.runCycles ?? [])].some(({ latestStart }) => latestStart))
    yield errorAt([...path, 'onLatestStart'], '"onLatestStart" needs "latestStart"');
  yield* checkSpans(stream, path);
  yield* checkLookups(stream, path);
  for (const [index, cycle] of (stream.runCycles ?? []).entries())
    yield* checkSpans(cycle, [...path, 'runCycles', index]);
  yield* checkNeeds(stream, {}, path);
  for (const [index, job] of stream.jobs.entries()) {
    yield* checkNeeds(job, stream, [...path, 'jobs', index]);
    yield* checkJobControls(job, [...path, 'jobs', index]);
  }
  yield* checkRecoveryJobs(stream, path);
}

function* checkSpans(keys: Partial<Record<(typeof SPANS)[number], string>>, path: Path): Generator<Finding> {
  for (const key of SPANS) {
    const text = keys[key];
    const zone = MOMENT_KEYS.some((one) => one === key) ? zoneOf(text) : undefined;
    if (zone !== undefined && !isTimeZone(zone))
      yield errorAt([...path, key], `unknown time zone ${quote(zone)}; use a name such as Europe/Berlin`);
    if (text !== undefined && parseDuration(text) > LONGEST_MS)
      yield errorAt([...path, key], `"${key}" must be at most 366d`);
  }
}

function* checkNeeds(needer: Pick<JobDefinition, 'needs'>, stream: typeof needer, path: Path): Generator<Finding> {
  const seen = new Set<string>();
  for (const [index, { name }] of needsOf(needer).entries()) {
    const at = [...path, 'needs', index];
    if (seen.has(nameKey(name))) yield errorAt(at, `${quote(name)} is listed twice; give it once, with a "quantity"`);
    if (needsOf(stream).some((need) => nameKey(need.name) === nameKey(name)))
      yield errorAt(at, `the stream already holds ${quote(name)}, so the job would wait for it for ever; remove one`);
    seen.add(nameKey(name));
  }
}

export function* checkJobControls(job: JobDefinition, path: Path): Generator<Finding> {
  for (const [action, limit] of Object.entries(ACTIONS)) {
    if (action in job && job[limit] === undefined) yield errorAt([...path, action], `"${action}" needs "${limit}"`);
  }
  if (job.every !== undefined && parseDuration(job.every) < LEAST_REPEAT_MS)
    yield errorAt([...path, 'every'], '"every" must be at least 1s');
  if (job.maxDuration !== undefined && parseDuration(job.maxDuration) === 0)
    yield errorAt([...path, 'maxDuration'], '"maxDuration" must be more than zero; leave it out for no limit');
  const { action, attempts, delay, uses, job: helper } = recoveryOf(job);
  if (uses !== undefined && helper !== undefined)
    yield errorAt([...path, 'recovery', 'uses'], 'a recovery job is given by "job" or by "uses", not both');
  yield* checkSpans(job, path);
  yield* checkLookups(job, path);
  if (delay !== undefined) yield* checkSpans({ delay }, [...path, 'recovery']);
  if (action !== 'rerun' && (attempts ?? delay) !== undefined)
    yield errorAt([...path, 'recovery'], '"attempts" and "delay" need "action: rerun"');
}

function* checkRecoveryJobs(stream: StreamDefinition, path: Path): Generator<Finding> {
  if (!stream.jobs.some(({ recovery }) => typeof recovery === 'object')) return;
  const jobs = new Map(stream.jobs.map((job) => [nameKey(job.name), job]));
  const taken = new Set<string>();
  for (const [index, job] of stream.jobs.entries()) {
    const { job: name } = recoveryOf(job);
    if (name === undefined) continue;
    const [at, helper] = [[...path, 'jobs', index, 'recovery', 'job'], jobs.get(nameKey(name))];
    const extra = (['follows', 'recovery', 'every'] as const).find((key) => helper?.[key] !== undefined);
    const hint = (): string =>
      didYouMean(
        name,
        stream.jobs.map((other) => other.name),
      );
    if (helper === undefined) yield errorAt(at, `there is no job ${quote(name)} in this stream. ${hint()}`.trim());
    else if (extra) yield errorAt(at, `${quote(name)} is a recovery job, so it cannot have ${quote(extra)}`);
    else if (taken.has(nameKey(name))) yield errorAt(at, `${quote(name)} recovers another job; give each its own`);
    taken.add(nameKey(name));
  }
  for (const { dependency, path: at } of mentionsIn(stream, path)) {
    if (dependency?.kind === 'job' && taken.has(nameKey(dependency.job)))
      yield errorAt(at, `${quote(dependency.job)} is a recovery job; follow the job that it recovers`);
  }
}

function* checkLookups({ envFrom = {}, noError = [] }: Partial<JobDefinition>, path: Path): Generator<Finding> {
  for (const [variable, text] of Object.entries(envFrom)) {
    if (parseReference(text) === undefined)
      yield errorAt(
        [...path, 'envFrom', variable],
        `${quote(text)} must be a table's variable, job:JOB.NAME, agent:NAME or tws.NAME`,
      );
  }
  for (const [index, fault] of noError.map(faultInNoError).entries())
    if (fault) yield errorAt([...path, 'noError', index], fault);
}
