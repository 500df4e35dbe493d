import { DEFAULT_PRIORITY } from '../definitions/control-schemas.ts';
import { nameKey } from '../names.ts';
import { abilitiesFor } from './abilities.ts';
import { isUrgent, priorityOf } from './controls.ts';
import type { Rank } from './ready-queues.ts';
import { workstationOf, type Job, type Occurrence } from './records.ts';

/** The destination of jobs that name no workstation. */
export const ANY_AGENT = '';

/** Ends a destination whose jobs may not go to an alternate. */
export const PINNED = '!';

export function workstationKey(job: Job, occurrence: Occurrence): string {
  return nameKey(workstationOf(job, occurrence) ?? ANY_AGENT);
}

/** Says which agents may take a job. */
export function destinationOf(job: Job, occurrence: Occurrence): string {
  return workstationKey(job, occurrence) + (job.definition.reroutable === false ? PINNED : '');
}

/** Names everything that can keep a ready job from starting. */
export function queueOf(job: Job, occurrence: Occurrence): string {
  const { needs } = job.definition;
  const limited = occurrence.stream.limit === undefined ? '' : occurrence.id;
  return [
    destinationOf(job, occurrence),
    isUrgent(job, occurrence),
    abilitiesFor(job.definition).join(),
    limited,
    needs && JSON.stringify(needs),
  ].join(' ');
}

/** The stream's priority counts before the job's. */
export function rankOf({ stream, terms }: Occurrence, job?: Job): Rank {
  const deadlines = [terms.latest, terms.deadline, job?.terms.latest, job?.terms.deadline];
  return {
    priority: (stream.priority ?? DEFAULT_PRIORITY) * 1000 + (job ? priorityOf(job) : 0),
    deadline: Math.min(...deadlines.map((at) => at ?? Number.MAX_SAFE_INTEGER)),
  };
}
