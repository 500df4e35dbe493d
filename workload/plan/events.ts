import type { Edits } from './edits.ts';
import type { Job, Occurrence } from './records.ts';
import type { Schedule } from './schedule.ts';

export const JOB_EVENTS = [
  'job.waiting',
  'job.ready',
  'job.dispatched',
  'job.started',
  'job.ended',
  'job.kill-requested',
  'job.cancelled',
  'job.suppressed',
  'job.passed-over',
  'job.held',
  'job.released',
  'job.reset',
  'job.changed',
  'job.file-found',
  'job.replied',
  'job.confirmed',
  'job.recovered',
  'job.late',
  'job.overran',
  'job.restated',
] as const;
export type JobEventType = (typeof JOB_EVENTS)[number];

/** The events that change an occurrence's gate. */
export const GATE_EVENTS = [
  'occurrence.due',
  'occurrence.opened',
  'occurrence.closed',
  'occurrence.suppressed',
  'occurrence.file-found',
  'occurrence.replied',
  'occurrence.released',
  'occurrence.late',
  'occurrence.restated',
] as const;
export type GateEventType = (typeof GATE_EVENTS)[number];

export interface JobEvent {
  readonly type: JobEventType;
  readonly job: Job;
}

export interface OccurrenceAdded {
  readonly type: 'occurrence.submitted' | 'occurrence.planned';
  readonly occurrence: Occurrence;
  readonly jobs: Job[];
  readonly edits?: Edits;
}

export interface OccurrenceEvent {
  readonly type: GateEventType | `occurrence.${'settled' | 'resumed' | 'waiting' | 'withdrawn'}`;
  readonly occurrence: Occurrence;
  readonly message?: string;
}

export interface ScheduleEvent {
  readonly type: `schedule.${'set' | 'moved' | 'missed' | 'removed'}`;
  readonly schedule: Schedule;
  readonly message?: string;
}

/** What a decision returns: something that happened, with the record as it stands afterwards. */
export type PlanEvent = JobEvent | OccurrenceAdded | OccurrenceEvent | ScheduleEvent;

export function isGateEvent(event: PlanEvent): event is OccurrenceEvent & { type: GateEventType } {
  return (GATE_EVENTS as readonly string[]).includes(event.type);
}
