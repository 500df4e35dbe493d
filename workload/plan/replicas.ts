import { Type, type Static } from '@sinclair/typebox';
import { jobId, name, nullable, occurrenceId, oneOf } from '../definitions/field-schemas.ts';
import type { JobDefinition } from '../definitions/workload-schema.ts';
import { attemptIdOf } from '../ids.ts';
import { nameKey } from '../names.ts';
import { dependenciesOf } from './dependencies.ts';
import { GATE_EVENTS, JOB_EVENTS, type GateEventType, type JobEvent, type OccurrenceEvent } from './events.ts';
import { gateEvent } from './gate.ts';
import { Attempt, Gate, Marks, summaryOf, type Job, type Occurrence } from './records.ts';
import { JOB_STATUSES } from './status.ts';

// Each job has one decider. Whoever else needs to know of it keeps a replica, which only the decider's word changes.

export interface Whole {
  readonly occurrence: Occurrence;
  readonly jobs: Job[];
}

/** A decider's word on one job. */
export const JobUpdate = Type.Object({
  type: Type.Literal('job'),
  event: oneOf(JOB_EVENTS),
  id: jobId,
  name: name(),
  status: oneOf(JOB_STATUSES),
  held: Type.Boolean(),
  marks: Marks,
  attemptCount: Type.Integer({ minimum: 0, maximum: 999_999_999 }),
  attempt: nullable(Attempt),
});
export type JobUpdate = Static<typeof JobUpdate>;

/** A keeper's word on its occurrence. */
export const GateUpdate = Type.Object({
  type: Type.Literal('gate'),
  event: oneOf(GATE_EVENTS),
  occurrence: occurrenceId,
  gate: Gate,
});
export type GateUpdate = Static<typeof GateUpdate>;

// Stands for the keeper of an occurrence in which an agent has no job. No agent has this name.
const SOMEONE_ELSE = '';

export function gateUpdateOf({ type, occurrence }: { type: GateEventType; occurrence: Occurrence }): GateUpdate {
  return { type: 'gate', event: type, occurrence: occurrence.id, gate: occurrence.gate };
}

export function takeGateUpdate(occurrence: Occurrence, { event, gate }: GateUpdate): OccurrenceEvent {
  return gateEvent(event, { ...occurrence, gate }, {});
}

export function updateOf({ type: event, job }: JobEvent): JobUpdate {
  const { id, definition, status, held, marks, attemptCount, attempt } = job;
  return { type: 'job', event, id, name: definition.name, status, held, marks, attemptCount, attempt };
}

/** Undefined for word that does not fit the job. */
export function takeUpdate(job: Job, update: JobUpdate): JobEvent | undefined {
  const { event, name, status, held, marks, attemptCount, attempt } = update;
  const fits =
    attempt === null || (attempt.id === attemptIdOf(job.id, attemptCount) && attempt.number === attemptCount);
  if (!fits || name !== job.definition.name) return undefined;
  return { type: event, job: { ...job, status, held, marks, attemptCount, attempt } };
}

/** An occurrence as one agent gets it: its own jobs in full, and the others in outline. */
export function shareFor(agent: string, { occurrence, jobs }: Whole): Whole {
  const outline = (job: Job): Job => ({
    ...job,
    definition: summaryOf(job.definition),
    dependencies: job.dependencies.filter(({ kind }) => kind === 'job'),
  });
  const shared = jobs.map((job) => (job.terms.decider === agent ? job : outline(job)));
  if (occurrence.terms.agents?.includes(agent)) return { occurrence, jobs: shared };
  const { name, timezone, workstation, prompt, priority } = occurrence.stream;
  const terms = { ...occurrence.terms, input: undefined, keeper: SOMEONE_ELSE };
  return {
    occurrence: { ...occurrence, stream: { name, timezone, workstation, prompt, priority }, terms },
    jobs: shared,
  };
}

/** The name keys of the streams that a stream or any of the given jobs follow. */
export function streamsFollowedBy(stream: Occurrence['stream'], jobs: readonly JobDefinition[]): Set<string> {
  const dependencies = [
    ...dependenciesOf(stream.follows, stream.name),
    ...jobs.flatMap(({ follows }) => dependenciesOf(follows, stream.name, () => undefined)),
  ];
  return new Set(
    dependencies.flatMap((dependency) => (dependency.kind === 'stream' ? nameKey(dependency.stream) : [])),
  );
}
