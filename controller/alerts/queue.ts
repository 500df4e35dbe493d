import type { Turn } from '../engine/turn.ts';
import type { Store } from '../store/tables.ts';
import { MAX_QUEUED, type Receiver } from './alert-book.ts';
import type { RaisedAlert } from './alert.ts';
import type { Digest } from './digest.ts';

/** Outlasts a long weekend. */
const RETRY_FOR_MS = 4 * 86_400_000;
const SHOWN_OF_A_KIND = 50;

export interface Queued {
  readonly position: number;
  readonly refusals: number;
  readonly alert: RaisedAlert;
}

/** What came of one round of deliveries. */
export interface Round {
  /** The positions that were delivered: those listed, or all up to one. */
  readonly delivered?: readonly number[] | { readonly through: number };
  readonly error?: string;
  /** The alert that failed. With `dueAt`, it is set aside until then. */
  readonly failed?: { readonly position: number; readonly raisedAt: number; readonly dueAt?: number };
}

export async function dueAlerts(store: Store, receiver: string, now: number, limit: number): Promise<Queued[]> {
  const rows = await queueOf(store, receiver)
    .select(['position', 'refusals', 'body'])
    .where('due_at', '<=', now)
    .orderBy('position')
    .limit(limit)
    .execute();
  return rows.map(({ body, ...row }) => ({ ...row, alert: JSON.parse(body) as RaisedAlert }));
}

/** All that is queued. Each kind has its own share of the room, so that a storm of failures cannot hide one loss. */
export async function digestOf(store: Store, receiver: string): Promise<Digest & { through: number }> {
  const counts = await queueOf(store, receiver)
    .select(({ fn }) => ['kind', fn.countAll<number>().as('count'), fn.max('position').as('last')])
    .groupBy('kind')
    .orderBy('kind')
    .execute();
  const rows = [];
  for (const { kind, last } of counts) {
    const ofKind = queueOf(store, receiver).where('kind', '=', kind).where('position', '<=', last);
    rows.push(...(await ofKind.select(['position', 'body']).orderBy('position').limit(SHOWN_OF_A_KIND).execute()));
  }
  const shown = rows.sort((a, b) => a.position - b.position).map(({ body }) => JSON.parse(body) as RaisedAlert);
  return { counts, shown, through: Math.max(0, ...counts.map(({ last }) => last)) };
}

/** Records a round. Alerts expire only after a failed try, so a controller that was off for a week still sends them. */
export async function settleRound(turn: Turn, id: string, { delivered = [], error, failed }: Round): Promise<void> {
  const { alerts } = turn.state;
  const receiver = alerts.receivers.get(id);
  if (receiver === undefined) return;
  const store = await turn.store();
  const deletion = store.deleteFrom('alert_queue').where('receiver_id', '=', id);
  const remove = async (query: typeof deletion): Promise<number> => {
    const count = Number((await query.executeTakeFirstOrThrow()).numDeletedRows);
    receiver.queued -= count;
    return count;
  };
  const hasDelivered = 'through' in delivered || delivered.length > 0;
  if ('through' in delivered) await remove(deletion.where('position', '<=', delivered.through));
  else if (hasDelivered) await remove(deletion.where('position', 'in', delivered));
  alerts.update(receiver, { lastError: error ?? null, ...(hasDelivered && { lastDeliveredAt: turn.now }) });

  if (failed?.dueAt !== undefined) {
    await store
      .updateTable('alert_queue')
      .set((row) => ({ due_at: failed.dueAt, refusals: row('refusals', '+', 1) }))
      .where('receiver_id', '=', id)
      .where('position', '=', failed.position)
      .execute();
  }
  const cutOff = turn.now - RETRY_FOR_MS;
  if (failed && failed.raisedAt < cutOff) {
    const expired = await remove(deletion.where('raised_at', '<', cutOff).where('kind', '!=', 'dropped'));
    alerts.update(receiver, { dropped: receiver.progress.dropped + expired });
  }
  // The notice never expires, so a receiver that stays dead has at most one.
  if (receiver.queued === 0 || (hasDelivered && receiver.queued < MAX_QUEUED / 2)) announceDropped(turn, receiver);
}

function announceDropped(turn: Turn, receiver: Receiver): void {
  const { dropped } = receiver.progress;
  if (dropped === 0) return;
  const summary = `Alerts for receiver ${receiver.settings.name} were dropped, as too old or too many: ${dropped}`;
  turn.state.alerts.update(receiver, { dropped: 0 });
  turn.state.alerts.raise({ kind: 'dropped', summary }, turn.now, [receiver]);
  turn.note({ type: 'receiver.overflowed', message: summary });
}

function queueOf(store: Store, receiver: string) {
  return store.selectFrom('alert_queue').where('receiver_id', '=', receiver);
}
