import type { StreamDefinition } from '../definitions/workload-schema.ts';
import { jobIdOf } from '../ids.ts';
import { nameKey, quote } from '../names.ts';
import { Problem } from '../problem.ts';
import { isoDate, wallClock } from '../wall-clock.ts';
import type { Dependency, Job, Occurrence, PlanEvent } from './records.ts';

export type Submission = Omit<Occurrence, 'stream' | 'status'>;

/** Makes an occurrence of a stream that has passed `checkWorkload`. */
export function submitStream(definition: StreamDefinition, submission: Submission): PlanEvent {
  const { jobs: definitions, ...stream } = definition;
  requireInEffect(definition, submission.scheduledAt);
  const ids = new Map(definitions.map(({ name }, index) => [nameKey(name), jobIdOf(submission.id, index + 1)]));
  const jobs = definitions.map((job, index): Job => {
    const predecessors = new Set(job.follows?.flatMap((name) => ids.get(nameKey(name)) ?? []));
    return {
      id: jobIdOf(submission.id, index + 1),
      occurrenceId: submission.id,
      position: index + 1,
      definition: job,
      dependencies: [...predecessors].map((id): Dependency => ({ kind: 'job', job: id })),
      status: predecessors.size === 0 ? 'READY' : 'HOLD',
      held: false,
      attemptCount: 0,
      attempt: null,
    };
  });
  return { type: 'occurrence.submitted', occurrence: { ...submission, stream, status: 'EXEC' }, jobs };
}

function requireInEffect({ name, status, validFrom, validTo, timezone }: StreamDefinition, at: number): void {
  const refuse = (cause: string, remedy: string): never => {
    throw new Problem('conflict', `Stream ${quote(name)} ${cause}.`, remedy);
  };
  const today = isoDate(wallClock(at, timezone));
  if (status === 'pending') refuse('is pending', 'Set its status to active.');
  if (validFrom && today < validFrom) refuse(`is not valid before ${validFrom}`, 'Wait, or change its validFrom.');
  if (validTo && today > validTo) refuse(`is not valid after ${validTo}`, 'Change its validTo.');
}
