import { nameKey, nearestName, quote } from '../names.ts';
import { Problem } from '../problem.ts';
import { isCalendarDate, isTimeZone } from '../wall-clock.ts';
import { checkJob } from './check-job.ts';
import { findLoop } from './dependency-loop.ts';
import { errorAt, formatPath, MAX_FINDINGS, type Finding, type Path } from './finding.ts';
import { schemaFindings } from './schema-findings.ts';
import {
  WorkloadDocument,
  type JobTypeSchema,
  type StreamDefinition,
  type Workload,
  type WorkstationDefinition,
} from './workload-schema.ts';

/** Everything wrong with a would-be workload. With no error among the findings, the value is a WorkloadDocument. */
export function checkWorkload(value: unknown, types: readonly JobTypeSchema[]): Finding[] {
  const findings = schemaFindings(WorkloadDocument, value);
  // A path of four steps or more lies inside a job, which leaves the other jobs fit to be checked.
  if (findings.length >= MAX_FINDINGS || findings.some(({ path }) => path.length < 4)) return findings;
  const { streams = [], workstations = [] } = value as WorkloadDocument;
  if (streams.length + workstations.length === 0)
    return [errorAt([], 'the workload defines nothing; it needs "streams"')];
  const checks =
    findings.length === 0 ? checkAll(streams, workstations, types) : checkSoundJobs(streams, types, findings);
  let errors = findings.length;
  for (const finding of checks) {
    // Warnings must never crowd out an error.
    if (finding.severity === 'error') errors += 1;
    else if (findings.length >= MAX_FINDINGS) continue;
    findings.push(finding);
    if (errors === MAX_FINDINGS) break;
  }
  return findings;
}

/** For a workload that did not come from a file, so that errors have a path but no line. */
export function requireWorkload(value: unknown, types: readonly JobTypeSchema[]): Workload {
  const errors = checkWorkload(value, types).filter(({ severity }) => severity === 'error');
  if (errors.length === 0) return { streams: [], ...(value as WorkloadDocument) };
  const lines = errors.map(({ path, message }) => `${formatPath(['workload', ...path])}: ${message}`);
  throw new Problem('invalid', lines.join('\n'), 'Correct the workload and send it again. Nothing was stored.');
}

function* checkAll(
  streams: readonly StreamDefinition[],
  workstations: readonly WorkstationDefinition[],
  types: readonly JobTypeSchema[],
): Generator<Finding> {
  yield* checkUnique(workstations, 'workstation', ['workstations']);
  for (const [index, { name, alternate }] of workstations.entries()) {
    if (alternate !== undefined && nameKey(alternate) === nameKey(name)) {
      yield errorAt(['workstations', index, 'alternate'], 'a workstation cannot be its own alternate');
    }
  }
  yield* checkUnique(streams, 'stream', ['streams']);
  for (const [index, stream] of streams.entries()) {
    const path = ['streams', index];
    yield* checkDates(stream, path);
    yield* checkUnique(stream.jobs, 'job', [...path, 'jobs']);
    for (const [position, job] of stream.jobs.entries()) yield* checkJob(job, types, [...path, 'jobs', position]);
    yield* checkDependencies(stream, [...path, 'jobs']);
  }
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

function* checkUnique(items: readonly { name: string }[], kind: string, path: Path): Generator<Finding> {
  const seen = new Set<string>();
  for (const [index, { name }] of items.entries()) {
    if (seen.has(nameKey(name))) {
      yield errorAt([...path, index, 'name'], `there is already a ${kind} named ${quote(name)}; rename one of them`);
    }
    seen.add(nameKey(name));
  }
}

function* checkDates(stream: StreamDefinition, path: Path): Generator<Finding> {
  const { timezone, validFrom, validTo } = stream;
  if (timezone !== undefined && !isTimeZone(timezone)) {
    yield errorAt([...path, 'timezone'], `unknown time zone ${quote(timezone)}; use a name such as Europe/Berlin`);
  }
  for (const [key, date] of Object.entries({ validFrom, validTo })) {
    if (date !== undefined && !isCalendarDate(date)) yield errorAt([...path, key], `there is no such date as ${date}`);
  }
  if (validFrom !== undefined && validTo !== undefined && validTo < validFrom) {
    yield errorAt([...path, 'validTo'], `"validTo" is before "validFrom" (${validFrom})`);
  }
}

function* checkDependencies({ name: stream, jobs }: StreamDefinition, path: Path): Generator<Finding> {
  const positions = new Map(jobs.map(({ name }, index) => [nameKey(name), index]));
  const names = jobs.map(({ name }) => name);
  const predecessors: number[][] = [];
  for (const [index, job] of jobs.entries()) {
    const known = [];
    for (const [entry, name] of (job.follows ?? []).entries()) {
      const position = positions.get(nameKey(name));
      if (position !== undefined) known.push(position);
      else {
        const missing = `job ${quote(job.name)} follows ${quote(name)}, which is not in stream ${quote(stream)}`;
        const nearest = quote(nearestName(name, names.toSpliced(index, 1)) ?? job.name);
        yield errorAt([...path, index, 'follows', entry], `${missing}; the nearest name is ${nearest}`);
      }
    }
    predecessors.push(known);
  }
  const loop = findLoop(predecessors);
  if (loop?.[0] === undefined) return;
  const members = [...loop, loop[0]].map((position) => names[position]);
  if (members.length > 20) members.splice(10, members.length - 20, `(${members.length - 20} more)`);
  yield errorAt([...path, loop[0], 'follows'], `dependency loop: ${members.join(' follows ')}; remove one of these`);
}
