import { findEvents, lastEventNumber, type EventView } from '../engine/history.ts';
import type { Store } from '../store/tables.ts';

export const POSITION_PATTERN = '^(now|[0-9]{1,15}(-[0-9]{1,15})?)$';
export const POSITION_RULE = 'an id from the stream, the seq of an event, or now';

/** The last event that a reader has. A restored store gives out numbers again, and only the time tells those apart. */
export interface Position {
  readonly seq: number;
  readonly at?: number;
}

export function positionOf({ seq, at }: EventView): Position {
  return { seq, at: Date.parse(at) };
}

export function formatPosition({ seq, at }: Position): string {
  return at === undefined ? String(seq) : `${seq}-${at}`;
}

/** Undefined for a position that is not in this store's history. One that retention has passed shows as a gap later. */
export async function findPosition(store: Store, text: string): Promise<Position | undefined> {
  const last = await lastEventNumber(store);
  const [seq = 0, at] = text === 'now' ? [last] : text.split('-').map(Number);
  if (seq > last) return undefined;
  const [event] = await findEvents(store, { after: seq - 1, limit: 1 });
  if (event?.seq !== seq) return seq === 0 && event ? { seq: event.seq - 1 } : { seq, at };
  return at === undefined || at === Date.parse(event.at) ? positionOf(event) : undefined;
}
