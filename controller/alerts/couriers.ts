import type { Log } from '../../host/daemon-log.ts';
import { Problem } from '../../workload/problem.ts';
import type { Engine } from '../engine/engine.ts';
import type { Receiver } from './alert-book.ts';
import { Courier } from './courier.ts';
import { receiverView, requireReceiver, type ReceiverView } from './receivers.ts';

/** Keeps one courier for each receiver, so that none waits for another. */
export class Couriers {
  /** Since the start. */
  readonly tries = { delivered: 0, failed: 0 };
  readonly #couriers = new Map<string, Courier>();
  #stopped = false;

  constructor(
    private readonly engine: Engine,
    private readonly log: Log,
  ) {
    engine.on('committed', () => this.#review());
    this.#review();
  }

  /** Sends a test alert now, and throws if the receiver does not take it. */
  async test(name: string, actor: string): Promise<ReceiverView> {
    const { state, clock } = this.engine;
    const receiver = requireReceiver(state.alerts, name);
    const summary = `This is a test of the alert receiver ${receiver.settings.name}, sent by ${actor}`;
    const error = await this.#courierOf(receiver).test(state.alerts.stamp({ kind: 'test', summary }, clock.now()));
    const view = await this.engine.run((turn) => {
      const tested = requireReceiver(turn.state.alerts, name);
      turn.state.alerts.update(tested, error ? { lastError: error } : { lastError: null, lastDeliveredAt: turn.now });
      turn.note({ type: 'receiver.tested', actor, message: `${tested.settings.name}: ${error ?? 'delivered'}` });
      return receiverView(tested);
    });
    if (error === undefined) return view;
    const remedy = 'Check that it is up. To change its settings, remove it and add it again.';
    throw new Problem('unavailable', `Receiver ${view.name} did not take the test alert: ${error}.`, remedy);
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    await Promise.all([...this.#couriers.values()].map((courier) => courier.stop()));
  }

  #review(): void {
    if (this.#stopped) return;
    const { receivers } = this.engine.state.alerts;
    for (const receiver of receivers.values()) this.#courierOf(receiver).wake();
    for (const [id, courier] of this.#couriers) {
      if (receivers.has(id)) continue;
      this.#couriers.delete(id);
      void courier.stop();
    }
  }

  #courierOf({ id, settings }: Receiver): Courier {
    const courier =
      this.#couriers.get(id) ??
      new Courier(this.engine, id, settings, this.log, (succeeded) => this.tries[succeeded ? 'delivered' : 'failed']++);
    this.#couriers.set(id, courier);
    return courier;
  }
}
