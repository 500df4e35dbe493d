import { Problem } from '../workload/problem.ts';
import type { EventView } from './api.generated.ts';
import type { EventOptions } from './calls.ts';
import { POLL_SECONDS, type Connection } from './connection.ts';

interface Place {
  readonly seq: number;
  readonly at?: string;
}

export async function* followEvents(
  api: Connection,
  { after = 0, occurrence, job }: EventOptions,
): AsyncGenerator<EventView, never> {
  for (let place: Place = { seq: after }; ;) {
    const events = await api.patiently(async () => {
      await requireSameHistory(api, place);
      return api.get<EventView[]>('/events', { after: place.seq, occurrence, job, wait: POLL_SECONDS });
    });
    for (const event of events) {
      api.signal?.throwIfAborted();
      place = { seq: event.seq, at: event.at };
      yield event;
    }
  }
}

// A controller that was restored from a backup numbers its events anew, and carrying on would skip some in silence.
async function requireSameHistory(api: Connection, { seq, at }: Place): Promise<void> {
  if (seq === 0) return;
  const [found] = await api.get<EventView[]>('/events', { after: seq - 1, limit: 1 });
  // Retention may have deleted the event itself.
  if (found !== undefined && (found.seq > seq || found.at === (at ?? found.at))) return;
  throw new Problem(
    'conflict',
    `The controller's history does not have event ${seq} as it was: it may have been restored from a backup.`,
    'Read the state of the work afresh, and follow from the latest event.',
  );
}
