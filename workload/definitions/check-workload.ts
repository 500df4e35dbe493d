import { checkValidity } from '../calendar/check-cycle-keys.ts';
import { checkCalendar, checkRunCycles } from '../calendar/check-run-cycles.ts';
import { nameKey, quote } from '../names.ts';
import { recoveryOf } from '../plan/controls.ts';
import { Problem } from '../problem.ts';
import { isTimeZone } from '../wall-clock.ts';
import { checkControls, checkJobControls } from './check-controls.ts';
import { checkFiles } from './check-files.ts';
import { checkFollows } from './check-follows.ts';
import { checkJob } from './check-job.ts';
import { errorAt, formatPath, isError, limited, MAX_FINDINGS, type Finding, type Path } from './finding.ts';
import { schemaFindings } from './schema-findings.ts';
import {
  DEFINITION_KINDS,
  WorkloadDocument,
  type JobDefinition,
  type JobTypeSchema,
  type StreamDefinition,
  type Workload,
} from './workload-schema.ts';

/**
 * Everything wrong with each definition of a would-be workload; `checkTogether` has the rules between them.
 * With no error among the findings, the value is a WorkloadDocument.
 */
export function checkWorkload(value: unknown, types: readonly JobTypeSchema[]): Finding[] {
  const findings = schemaFindings(WorkloadDocument, value);
  // A fault inside a job leaves the other jobs fit to be checked.
  if (findings.length >= MAX_FINDINGS || findings.some(({ path }) => path.length < 4 || path[2] !== 'jobs'))
    return findings;
  const document = value as WorkloadDocument;
  if (DEFINITION_KINDS.every((kind) => !document[`${kind}s`]?.length))
    return [errorAt([], 'the workload defines nothing; it needs "streams"')];
  const checks =
    findings.length === 0 ? checkAll(document, types) : checkSoundJobs(document.streams ?? [], types, findings);
  return limited(checks, findings);
}

/** For a workload that did not come from a file, so that errors have a path but no line. */
export function requireWorkload(value: unknown, types: readonly JobTypeSchema[]): Workload {
  const errors = checkWorkload(value, types).filter(isError);
  if (errors.length === 0) return { streams: [], ...(value as WorkloadDocument) };
  const lines = errors.map(({ path, message }) => `${formatPath(['workload', ...path])}: ${message}`);
  throw new Problem('invalid', lines.join('\n'), 'Correct the workload and send it again. Nothing was stored.');
}

function* checkAll(document: WorkloadDocument, types: readonly JobTypeSchema[]): Generator<Finding> {
  const { streams = [], workstations = [], calendars = [], templates = [] } = document;
  for (const kind of DEFINITION_KINDS) yield* checkUnique(document[`${kind}s`] ?? [], kind, [`${kind}s`]);
  for (const [index, { name, alternate, timezone }] of workstations.entries()) {
    yield* checkZone(timezone, ['workstations', index]);
    if (alternate !== undefined && nameKey(alternate) === nameKey(name)) {
      yield errorAt(['workstations', index, 'alternate'], 'a workstation cannot be its own alternate');
    }
  }
  for (const [index, calendar] of calendars.entries()) yield* checkCalendar(calendar, ['calendars', index]);
  for (const [index, job] of templates.entries()) yield* checkTemplate(job, types, ['templates', index]);
  for (const [index, stream] of streams.entries()) yield* checkStream(stream, types, ['streams', index]);
}

function* checkStream(stream: StreamDefinition, types: readonly JobTypeSchema[], path: Path): Generator<Finding> {
  const { timezone, jobs } = stream;
  yield* checkZone(timezone, path);
  yield* checkValidity(stream, path);
  yield* checkRunCycles(stream, () => undefined, path, { calendarsMayBeStored: true });
  yield* checkUnique(jobs, 'job', [...path, 'jobs']);
  for (const [position, job] of jobs.entries()) yield* checkJob(job, types, [...path, 'jobs', position]);
  yield* checkFollows(stream, path);
  yield* checkControls(stream, path);
  yield* checkFiles(stream, path);
}

function* checkZone(timezone: string | undefined, path: Path): Generator<Finding> {
  if (timezone !== undefined && !isTimeZone(timezone))
    yield errorAt([...path, 'timezone'], `unknown time zone ${quote(timezone)}; use a name such as Europe/Berlin`);
}

function* checkTemplate(job: JobDefinition, types: readonly JobTypeSchema[], path: Path): Generator<Finding> {
  for (const key of ['follows', 'uses'] as const)
    if (job[key] !== undefined) yield errorAt([...path, key], `"${key}" belongs on the job in its stream`);
  if (recoveryOf(job).job !== undefined)
    yield errorAt([...path, 'recovery', 'job'], 'a template has no siblings; name another template with "uses"');
  yield* checkJob(job, types, path);
  yield* checkJobControls(job, path);
}

function* checkSoundJobs(
  streams: readonly StreamDefinition[],
  types: readonly JobTypeSchema[],
  faults: readonly Finding[],
): Generator<Finding> {
  const faulty = new Set(faults.map(({ path }) => path.slice(0, 4).join()));
  for (const [index, { jobs }] of streams.entries()) {
    for (const [position, job] of jobs.entries()) {
      const path = ['streams', index, 'jobs', position];
      if (!faulty.has(path.join())) yield* checkJob(job, types, path);
    }
  }
}

function* checkUnique(
  items: readonly { name: string; alias?: string }[],
  kind: string,
  path: Path,
): Generator<Finding> {
  const seen = new Set<string>();
  for (const [index, item] of items.entries()) {
    const name = kind === 'stream' ? (item.alias ?? item.name) : item.name;
    if (seen.has(nameKey(name))) {
      yield errorAt([...path, index, 'name'], `there is already a ${kind} named ${quote(name)}; rename one of them`);
    }
    seen.add(nameKey(name));
  }
}
