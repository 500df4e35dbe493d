import { plannedIdOf } from '../ids.ts';
import type { OccurrenceAdded } from './events.ts';
import type { Schedule } from './schedule.ts';
import { submitStream } from './submit.ts';

export const FILE_TRIGGER = 'file trigger';

/** A file that has settled. Its `key` is the same whoever sees it and however often, and becomes the idempotency key. */
export interface Arrival {
  readonly file: string;
  readonly key: string;
}

/** The occurrence that a keeper makes for a file, and that the controller then makes in the same way. */
export function triggeredOccurrence(
  schedule: Schedule,
  { file, key }: Arrival,
  at: number,
  scheduledAt = at,
): OccurrenceAdded {
  const { version, definitionId, definition, deciders, timetable } = schedule;
  const identity = {
    id: plannedIdOf(key, at),
    definitionId,
    key,
    scheduledAt,
    submittedAt: at,
    submittedBy: FILE_TRIGGER,
  };
  return submitStream(definition, { ...identity, deciders, zone: timetable.zone, input: { file, version } });
}
