import type { ScheduleEvent } from '../../workload/plan/events.ts';
import type { Store, Tables } from './tables.ts';

/** The schedules, handovers and orders that a turn has changed. Undefined stands for a row that is to go. */
export class PlanningWrites {
  readonly handovers = new Map<string, unknown>();
  readonly orders = new Map<string, Tables['orders']>();
  readonly #schedules = new Map<string, unknown>();
  readonly #positions = new Map<string, number | null | undefined>();

  changeSchedule({ type, schedule }: ScheduleEvent): void {
    const isGone = type === 'schedule.removed';
    if (isGone || type === 'schedule.set') this.#schedules.set(schedule.key, isGone ? undefined : schedule);
    this.#positions.set(schedule.key, isGone ? undefined : schedule.next);
  }

  async writeTo(store: Store): Promise<void> {
    for (const [key, value] of this.#schedules) await replaceBody(store, 'schedules', key, value);
    for (const [key, value] of this.handovers) await replaceBody(store, 'handovers', key, value);
    for (const [key, next] of this.#positions) {
      await store.deleteFrom('schedule_positions').where('stream_key', '=', key).execute();
      if (next !== undefined)
        await store.insertInto('schedule_positions').values({ stream_key: key, next_at: next }).execute();
    }
    for (const order of this.orders.values()) {
      await store
        .insertInto('orders')
        .values(order)
        .onConflict((conflict) => conflict.column('id').doUpdateSet(order))
        .execute();
    }
  }
}

async function replaceBody(store: Store, table: 'schedules' | 'handovers', key: string, value: unknown): Promise<void> {
  await store.deleteFrom(table).where('stream_key', '=', key).execute();
  if (value !== undefined)
    await store
      .insertInto(table)
      .values({ stream_key: key, body: JSON.stringify(value) })
      .execute();
}
