import { startControls } from '../definitions/control-schemas.ts';
import type { StreamDefinition } from '../definitions/workload-schema.ts';
import { quote } from '../names.ts';
import { Problem } from '../problem.ts';
import { isoDate, wallClock } from '../wall-clock.ts';
import type { OccurrenceAdded } from './events.ts';
import { newOccurrence, withRecoveryWorkstations, type Origin } from './new-occurrence.ts';
import { marked, type Occurrence } from './records.ts';

export interface Submission extends Omit<Origin, 'run'> {
  /** Holds every job, and says why. */
  readonly holdNote?: string;
}

const CONTROLS = [...Object.keys(startControls), 'overlap', 'carryForward', 'nop'];

/** Makes an occurrence, due at once, of a stream that has passed `checkWorkload`. */
export function submitStream(
  definition: StreamDefinition,
  { holdNote: note, ...submission }: Submission,
): OccurrenceAdded {
  const stream = withRecoveryWorkstations(definition);
  const { occurrence, jobs } = newOccurrence(stream, submission);
  requireInEffect(occurrence);
  if (note)
    return {
      type: 'occurrence.submitted',
      occurrence,
      jobs: jobs.map((job) => marked({ ...job, held: true }, { note })),
    };
  if (hasControls(stream)) return { type: 'occurrence.submitted', occurrence, jobs };
  // Reviews would come to the same, at the price of an event for each job.
  return {
    type: 'occurrence.submitted',
    occurrence: { ...occurrence, gate: { phase: 'open' }, status: 'EXEC' },
    jobs: jobs.map((job) =>
      job.status === 'HOLD' && !hasControls(job.definition) ? { ...job, status: 'READY' } : job,
    ),
  };
}

function hasControls(definition: Record<string, unknown>): boolean {
  return CONTROLS.some((key) => definition[key] !== undefined);
}

function requireInEffect({ stream: { name, status, validFrom, validTo }, terms }: Occurrence): void {
  const refuse = (cause: string, remedy: string): never => {
    throw new Problem('conflict', `Stream ${quote(name)} ${cause}.`, remedy);
  };
  const today = isoDate(wallClock(terms.dayStart, terms.zone));
  if (status === 'pending') refuse('is pending', 'Set its status to active.');
  if (validFrom && today < validFrom) refuse(`is not valid before ${validFrom}`, 'Wait, or change its validFrom.');
  if (validTo && today > validTo) refuse(`is not valid after ${validTo}`, 'Change its validTo.');
}
