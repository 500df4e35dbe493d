import type { JobDefinition, StreamDefinition } from '../definitions/workload-schema.ts';
import { jobIdOf, type JobId, type OccurrenceId } from '../ids.ts';
import type { LinkedStream } from '../library/link.ts';
import { nameKey } from '../names.ts';
import { withTableValues } from '../variables/scope.ts';
import { recoveryOf } from './controls.ts';
import type { Deciders } from './deciders.ts';
import { dependenciesOf } from './dependencies.ts';
import type { Job, JobTerms, Occurrence, OccurrenceTerms } from './records.ts';
import { ProductionDay } from './time-limits.ts';

export interface Origin extends Omit<Occurrence, 'stream' | 'terms' | 'gate' | 'status'> {
  /** For a stream that names none. */
  readonly zone: string;
  readonly deciders?: Deciders;
  readonly run?: OccurrenceTerms['run'];
  readonly input?: OccurrenceTerms['input'];
}

// Shared, since a large plan has many of them.
const NOTHING = {};

/** An occurrence of a stream that has passed its checks, with a closed gate and every job waiting. */
export function newOccurrence(linked: LinkedStream, origin: Origin): { occurrence: Occurrence; jobs: Job[] } {
  const definition = withTableValues(linked);
  const { jobs: definitions, runCycles, triggers, ...stream } = definition;
  const { zone: defaultZone, deciders: { jobs: deciders, ...parties } = {}, run, input, ...identity } = origin;
  const zone = stream.timezone ?? defaultZone;
  const day = new ProductionDay(origin.scheduledAt, zone, stream.startOfDay);
  const occurrence: Occurrence = {
    ...identity,
    stream,
    terms: { zone, ...day.bounds(), ...day.timesOf(stream), ...parties, ...(run && { run }), ...(input && { input }) },
    gate: { phase: run ? 'planned' : 'due' },
    status: run ? 'PLAN' : 'WAIT',
  };
  const termsOf = (job: JobDefinition, index: number): JobTerms => {
    const decider = deciders?.[index];
    return { ...day.timesOf(job), ...(decider && { decider }) };
  };
  return { occurrence, jobs: newJobs(origin.id, definition, termsOf) };
}

/** A recovery job runs where the job that it serves does, unless it says otherwise. */
export function withRecoveryWorkstations(stream: StreamDefinition): StreamDefinition {
  const homes = new Map<string, string>();
  for (const job of stream.jobs) {
    const helper = recoveryOf(job).job;
    if (helper !== undefined && job.workstation !== undefined) homes.set(nameKey(helper), job.workstation);
  }
  if (homes.size === 0) return stream;
  const place = (job: JobDefinition, workstation = homes.get(nameKey(job.name))): JobDefinition =>
    workstation === undefined ? job : { workstation, ...job };
  return { ...stream, jobs: stream.jobs.map((job) => place(job)) };
}

function newJobs(
  occurrenceId: OccurrenceId,
  stream: StreamDefinition,
  termsOf: (job: JobDefinition, index: number) => JobTerms,
): Job[] {
  const ids = new Map(stream.jobs.map(({ name }, index) => [nameKey(name), jobIdOf(occurrenceId, index + 1)]));
  const idOf = (name?: string): JobId | undefined => (name === undefined ? undefined : ids.get(nameKey(name)));
  const served = new Map(stream.jobs.flatMap((job) => (job.recovery ? [[idOf(recoveryOf(job).job), job]] : [])));
  return stream.jobs.map((definition, index): Job => {
    const id = idOf(definition.name) ?? jobIdOf(occurrenceId, index + 1);
    const [recoveredBy, recovers] = [idOf(recoveryOf(definition).job), idOf(served.get(id)?.name)];
    const terms = { ...termsOf(definition, index), ...(recoveredBy && { recoveredBy }), ...(recovers && { recovers }) };
    return {
      id,
      occurrenceId,
      position: index + 1,
      definition,
      dependencies: dependenciesOf(definition.follows, stream.name, idOf),
      terms: Object.keys(terms).length > 0 ? terms : NOTHING,
      status: recovers ? 'SUPPR' : 'HOLD',
      held: false,
      marks: recovers ? { suppressed: 'condition', note: `Runs only if ${served.get(id)?.name ?? ''} fails` } : NOTHING,
      attemptCount: 0,
      attempt: null,
    };
  });
}
