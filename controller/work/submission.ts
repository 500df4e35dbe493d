import type { StreamDefinition } from '../../workload/definitions/workload-schema.ts';
import type { OccurrenceId } from '../../workload/ids.ts';
import { nameKey } from '../../workload/names.ts';
import type { PlanEvent } from '../../workload/plan/records.ts';
import { submitStream } from '../../workload/plan/submit.ts';
import type { Turn } from '../engine/turn.ts';
import { requireDefinition } from '../store/definition-queries.ts';
import { findOccurrences } from '../store/plan-queries.ts';
import type { Store } from '../store/tables.ts';

export interface SubmitRequest {
  /** The name of a stored stream, or checked streams that are not stored. */
  readonly what: string | readonly StreamDefinition[];
  readonly key?: string;
}

export interface Submitted {
  readonly occurrences: OccurrenceId[];
  /** The key had been used: these are the occurrences that it made then. */
  readonly repeated: boolean;
  /** The history from here on covers all that happens to them from now. */
  readonly lastEvent: number;
}

/** Makes an occurrence of each stream, all or none. */
export async function submit(turn: Turn, { what, key }: SubmitRequest, actor: string): Promise<Submitted> {
  const { now, state } = turn;
  const { lastEvent } = state;
  const store = await turn.store();
  const earlier = key === undefined ? [] : await findOccurrences(store, { key });
  if (earlier.length > 0) return { occurrences: earlier.map(({ id }) => id), repeated: true, lastEvent };

  const sources =
    typeof what === 'string'
      ? [await requireDefinition(store, 'stream', what)]
      : what.map((definition) => ({ id: null, definition }));
  const occurrences: OccurrenceId[] = [];
  const events: PlanEvent[] = [];
  for (const { id: definitionId, definition } of sources) {
    const id = state.nextId(now) as OccurrenceId;
    const scheduledAt = await freeInstant(store, definition.name, now);
    occurrences.push(id);
    events.push(
      submitStream(definition, {
        id,
        definitionId,
        scheduledAt,
        submittedAt: now,
        submittedBy: actor,
        key: key ?? null,
      }),
    );
  }
  turn.decide(events, actor);
  return { occurrences, repeated: false, lastEvent };
}

// An occurrence is unique by stream and scheduled time, so two submitted together are a millisecond apart.
async function freeInstant(store: Store, stream: string, now: number): Promise<number> {
  const query = store.selectFrom('occurrences').select('scheduled_at').where('stream_key', '=', nameKey(stream));
  let instant = now;
  for (;;) {
    const taken = await query.where('scheduled_at', '>=', instant).orderBy('scheduled_at').limit(100).execute();
    const start = instant;
    for (const row of taken) if (row.scheduled_at === instant) instant += 1;
    if (instant - start < 100) return instant;
  }
}
