import { Problem } from '../../workload/problem.ts';
import type { Engine } from '../engine/engine.ts';

// Long enough for a linked agent to commit and answer. After that the order is shown as pending.
const ANSWER_MS = 5000;

/** Waits for the agents that are linked to answer. Throws the first refusal, unless `mayRefuse`. */
export async function awaitOrders(
  engine: Engine,
  ids: readonly string[],
  abort: AbortSignal,
  mayRefuse = false,
): Promise<void> {
  if (ids.length === 0) return;
  const isAwaited = (id: string): boolean => {
    const order = engine.state.orders.get(id);
    return order?.agent.split(',').every((agent) => engine.isLinked(agent)) ?? false;
  };
  await engine.signals.until('events', () => Promise.resolve(!ids.some(isAwaited) || undefined), abort, ANSWER_MS);
  if (mayRefuse) return;
  const refusals = engine.store.selectFrom('orders').selectAll().where('status', '=', 'too-late');
  const refusal = await refusals.where('id', 'in', ids).executeTakeFirst();
  if (refusal === undefined) return;
  // Its giver is told now, so it need not stay in view with those that were refused long after.
  if (!abort.aborted) await engine.run((turn) => turn.saveOrder({ ...refusal, status: 'refused' }));
  throw new Problem('conflict', refusal.message ?? '', refusal.remedy ?? '');
}
