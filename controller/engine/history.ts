import { Type, type Static } from '@sinclair/typebox';
import { nullable, oneOf } from '../../workload/definitions/field-schemas.ts';
import { occurrenceOf, type JobId, type OccurrenceId } from '../../workload/ids.ts';
import type { PlanEvent } from '../../workload/plan/events.ts';
import { iso, isoTime, messageOf } from '../../workload/plan/job-view.ts';
import type { Plan } from '../../workload/plan/plan.ts';
import type { Attempt } from '../../workload/plan/records.ts';
import { END_REASONS } from '../../workload/plan/status.ts';
import type { Store, Tables } from '../store/tables.ts';

export const EventView = Type.Object({
  seq: Type.Integer({ description: 'Rises by one from each event to the next' }),
  at: isoTime,
  type: Type.String(),
  actor: Type.Optional(Type.String({ description: 'Who asked for it, if anyone did' })),
  occurrence: Type.Optional(Type.String()),
  stream: Type.Optional(Type.String()),
  job: Type.Optional(Type.String({ description: "The job's id" })),
  name: Type.Optional(Type.String({ description: "The job's name" })),
  status: Type.Optional(Type.String()),
  attempt: Type.Optional(Type.Integer()),
  agent: Type.Optional(Type.String()),
  returnCode: Type.Optional(nullable(Type.Integer())),
  reason: Type.Optional(nullable(oneOf(END_REASONS))),
  message: Type.Optional(nullable(Type.String())),
  durationMs: Type.Optional(Type.Integer()),
});
export type EventView = Static<typeof EventView>;

export type EventType =
  | PlanEvent['type']
  | `order.${'queued' | 'done' | 'too-late'}`
  | `workstation.${'paused' | 'draining' | 'resumed'}`
  | `trigger.${'refused' | 'repeated' | 'troubled' | 'recovered'}`
  | `session.${'opened' | 'closed' | 'link-created'}`
  | `receiver.${'added' | 'removed' | 'tested' | 'overflowed'}`
  | 'resource.set'
  | `agent.${'enrolled' | 'linked' | 'unlinked' | 'resynchronised' | 'troubled' | 'recovered' | 'revoked'}`
  | `token.${'created' | 'revoked'}`
  | `attempt.${'ended-late' | 'unplanned'}`
  | 'store.restored'
  | 'definitions.changed';

/** An event before it has its place in the history. */
export interface Happening extends Omit<EventView, 'seq' | 'at' | 'type' | 'occurrence' | 'job'> {
  readonly type: EventType;
  readonly occurrence?: OccurrenceId;
  readonly job?: JobId;
}

export interface EventFilter {
  readonly after?: number;
  readonly limit: number;
  readonly newestFirst?: boolean;
  readonly occurrence?: OccurrenceId;
  readonly job?: JobId;
  /** Only what somebody asked for. */
  readonly audit?: boolean;
  readonly actor?: string;
}

// One change set plans hundreds of runs, which would bury the audit trail.
const BY_PLANNING = /^(schedule\.|occurrence\.(planned|withdrawn))/;

export function happeningOf(plan: Plan, event: PlanEvent): Happening {
  const { type } = event;
  if ('schedule' in event) return { type, stream: event.schedule.definition.name, message: event.message };
  if ('occurrence' in event) {
    const { id, stream, status, gate } = event.occurrence;
    const message =
      type === 'occurrence.suppressed'
        ? gate.note
        : 'jobs' in event
          ? event.occurrence.terms.input?.file
          : event.message;
    return { type, occurrence: id, stream: stream.name, status, message };
  }
  const { id, occurrenceId, definition, status, attempt } = event.job;
  const stream = plan.occurrence(occurrenceId).stream.name;
  return {
    type,
    occurrence: occurrenceId,
    stream,
    job: id,
    name: definition.name,
    status,
    ...(attempt && attemptDetails(attempt)),
    ...((event.job.marks.note ?? event.job.marks.accepted) && { message: messageOf(event.job) }),
  };
}

export function attemptDetails({
  number,
  agent,
  returnCode,
  reason,
  message,
  startedAt,
  endedAt,
}: Attempt): Omit<Happening, 'type'> {
  if (endedAt === null) return { attempt: number, agent };
  return {
    attempt: number,
    agent,
    returnCode,
    reason,
    message,
    durationMs: startedAt === null ? undefined : endedAt - startedAt,
  };
}

export function eventRow(seq: number, at: number, happening: Happening): Tables['events'] {
  return {
    seq,
    at,
    occurrence_id: happening.occurrence ?? null,
    job_id: happening.job ?? null,
    actor: BY_PLANNING.test(happening.type) ? null : (happening.actor ?? null),
    body: JSON.stringify(happening),
  };
}

export async function findEvents(
  store: Store,
  { after, limit, newestFirst, job, ...filter }: EventFilter,
): Promise<EventView[]> {
  let query = store
    .selectFrom('events')
    .select(['seq', 'at', 'body'])
    .orderBy('seq', newestFirst ? 'desc' : 'asc');
  if (after !== undefined) query = query.where('seq', newestFirst ? '<' : '>', after);
  if (filter.occurrence !== undefined) query = query.where('occurrence_id', '=', filter.occurrence);
  if (job !== undefined) query = query.where('occurrence_id', '=', occurrenceOf(job)).where('job_id', '=', job);
  if (filter.audit ?? filter.actor) query = query.where('actor', 'is not', null);
  if (filter.actor !== undefined) query = query.where('actor', '=', filter.actor);
  const rows = await query.limit(limit).execute();
  return rows.map(({ seq, at, body }) => ({ seq, at: iso(at), ...(JSON.parse(body) as Happening) }));
}

export async function lastEventNumber(store: Store): Promise<number> {
  return (await store.selectFrom('events').select('seq').orderBy('seq', 'desc').limit(1).executeTakeFirst())?.seq ?? 0;
}
