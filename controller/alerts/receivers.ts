import { randomBytes } from 'node:crypto';
import { Type, type Static } from '@sinclair/typebox';
import { nullable, oneOf } from '../../workload/definitions/field-schemas.ts';
import { quote } from '../../workload/names.ts';
import { isoOrNull, isoTime } from '../../workload/plan/job-view.ts';
import { Problem } from '../../workload/problem.ts';
import type { Turn } from '../engine/turn.ts';
import type { AlertBook, Receiver } from './alert-book.ts';
import { ALERT_KINDS } from './alert.ts';
import { checkSettings, type ReceiverSettings } from './receiver-settings.ts';

export const ReceiverView = Type.Object({
  name: Type.String(),
  type: oneOf(['webhook', 'email']),
  target: Type.String({ description: "A webhook's origin, or the e-mail addresses" }),
  kinds: Type.Array(oneOf(ALERT_KINDS)),
  streams: Type.Array(Type.String(), { description: 'Patterns. Empty: every stream' }),
  queued: Type.Integer(),
  lastDeliveredAt: nullable(isoTime),
  lastError: nullable(Type.String({ description: 'Null once a delivery has succeeded' })),
});
export type ReceiverView = Static<typeof ReceiverView>;

export const NewReceiverView = Type.Object({
  ...ReceiverView.properties,
  secret: Type.Optional(Type.String({ description: 'A signing secret that was made for it. Shown only this once' })),
});
export type NewReceiverView = Static<typeof NewReceiverView>;

// Each alert costs its turn one row for every receiver that wants it.
const MAX_RECEIVERS = 100;

export async function addReceiver(turn: Turn, given: ReceiverSettings, actor: string): Promise<NewReceiverView> {
  const [{ alerts }, { name, webhook }] = [turn.state, given];
  checkSettings(given);
  if (alerts.find(name))
    throw new Problem('conflict', `There is already a receiver ${quote(name)}.`, 'Remove it, or choose another name.');
  if (alerts.receivers.size >= MAX_RECEIVERS)
    throw new Problem('conflict', `There are already ${MAX_RECEIVERS} receivers.`, 'Remove one first.');
  const secret = webhook && !webhook.secret ? `whsec_${randomBytes(32).toString('base64')}` : undefined;
  const settings = webhook && secret ? { ...given, webhook: { ...webhook, secret } } : given;
  const view = receiverView(await alerts.add(await turn.store(), settings, turn.now));
  turn.note({ type: 'receiver.added', actor, message: `${name}: ${view.type} to ${view.target}` });
  return { ...view, secret };
}

export async function removeReceiver(turn: Turn, name: string, actor: string): Promise<ReceiverView> {
  const receiver = requireReceiver(turn.state.alerts, name);
  const view = receiverView(receiver);
  await turn.state.alerts.remove(await turn.store(), receiver);
  turn.note({ type: 'receiver.removed', actor, message: `${view.name}, with ${view.queued} alerts undelivered` });
  return view;
}

export function listReceivers({ receivers }: AlertBook): ReceiverView[] {
  return [...receivers.values()].map(receiverView).sort((a, b) => (a.name < b.name ? -1 : 1));
}

export function requireReceiver(book: AlertBook, name: string): Receiver {
  const receiver = book.find(name);
  if (receiver) return receiver;
  throw new Problem('not-found', `There is no receiver ${quote(name)}.`, 'See the names in: outrider alert list');
}

export function receiverView({ settings, queued, progress }: Receiver): ReceiverView {
  const { name, webhook, email, kinds = [...ALERT_KINDS], streams = [] } = settings;
  return {
    name,
    type: webhook ? 'webhook' : 'email',
    target: webhook ? new URL(webhook.url).origin : (email?.to.join(', ') ?? ''),
    kinds,
    streams,
    queued,
    lastDeliveredAt: isoOrNull(progress.lastDeliveredAt),
    lastError: progress.lastError,
  };
}
