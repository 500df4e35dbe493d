import { Type, type Static } from '@sinclair/typebox';
import { nullable, oneOf } from '../../workload/definitions/field-schemas.ts';
import type { OccurrenceId } from '../../workload/ids.ts';
import { iso, isoOrNull, isoTime } from '../../workload/plan/job-view.ts';
import type { Turn } from '../engine/turn.ts';
import type { Tables } from '../store/tables.ts';

/** A command or a change that takes effect only when a fault-tolerant agent has it. */
export type Pending = Readonly<Tables['orders']>;

export const ORDER_STATUSES = ['pending', 'done', 'too-late', 'refused'] as const;

export const OrderView = Type.Object({
  id: Type.String(),
  agent: Type.String({ description: 'For a change to a stream, there may be several, with commas' }),
  description: Type.String(),
  occurrence: nullable(Type.String()),
  status: oneOf(ORDER_STATUSES),
  message: nullable(Type.String({ description: 'Why it came too late' })),
  actor: Type.String(),
  givenAt: isoTime,
  answeredAt: nullable(isoTime),
});
export type OrderView = Static<typeof OrderView>;

export interface Request {
  readonly agent: string;
  readonly actor: string;
  readonly description: string;
  readonly occurrence?: OccurrenceId;
  readonly jobs?: readonly string[];
  /** For a change to the stream with this name key. */
  readonly streamKey?: string;
}

export function addPending(turn: Turn, { agent, actor, description, occurrence, jobs, streamKey }: Request): string {
  const id = turn.state.nextId(turn.now);
  turn.saveOrder({
    ...{ id, agent, actor, description, given_at: turn.now },
    occurrence_id: occurrence ?? null,
    jobs: jobs ? JSON.stringify(jobs) : null,
    stream_key: streamKey ?? null,
    ...{ status: 'pending', message: null, remedy: null, answered_at: null },
  });
  turn.note({ type: 'order.queued', agent, actor, occurrence, message: description });
  return id;
}

export function closePending(turn: Turn, order: Pending, refusal?: { message: string; remedy: string }): void {
  const { agent, actor, description, occurrence_id: occurrence } = order;
  const outcome = { message: refusal?.message ?? null, remedy: refusal?.remedy ?? null, answered_at: turn.now };
  turn.saveOrder({ ...order, status: refusal ? 'too-late' : 'done', ...outcome });
  const message = refusal ? `${description}: ${refusal.message}` : description;
  turn.note({
    type: refusal ? 'order.too-late' : 'order.done',
    agent,
    actor,
    occurrence: occurrence ?? undefined,
    message,
  });
}

export function orderView({ id, agent, description, status, message, actor, ...row }: Pending): OrderView {
  const times = { givenAt: iso(row.given_at), answeredAt: isoOrNull(row.answered_at) };
  return { id, agent, description, occurrence: row.occurrence_id, status, message, actor, ...times };
}
