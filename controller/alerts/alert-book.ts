import { matchesWildcards } from '../../jobtypes/ssh/wildcards.ts';
import { idSource } from '../../workload/ids.ts';
import { nameKey } from '../../workload/names.ts';
import { preparedQuery } from '../store/prepared-query.ts';
import type { Store, Tables } from '../store/tables.ts';
import type { Alert, RaisedAlert } from './alert.ts';
import type { ReceiverSettings } from './receiver-settings.ts';

/** Twice the largest storm that is planned for, and about 10 MB of store. Further alerts are only counted. */
export const MAX_QUEUED = 20_000;

export interface Receiver {
  readonly id: string;
  readonly settings: ReceiverSettings;
  queued: number;
  progress: Progress;
}

interface Progress {
  readonly lastDeliveredAt: number | null;
  readonly lastError: string | null;
  /** The alerts that it will never get, and has not been told about yet. */
  readonly dropped: number;
  /** The agents that it has been told are offline. */
  readonly offline: readonly string[];
}

const NO_PROGRESS: Progress = { lastDeliveredAt: null, lastError: null, dropped: 0, offline: [] };

const insertAlerts = preparedQuery((store, rows: Tables['alert_queue'][]) =>
  store.insertInto('alert_queue').values(rows),
);

/** The receivers and their queues, as part of the engine's state. Only a turn changes it, and commits it with its events. */
export class AlertBook {
  readonly receivers = new Map<string, Receiver>();
  readonly #nextId = idSource();
  readonly #changed = new Set<Receiver>();
  #unwritten: Tables['alert_queue'][] = [];
  #lastPosition = 0;

  static async load(store: Store): Promise<AlertBook> {
    const book = new AlertBook();
    const queues = await store
      .selectFrom('alert_queue')
      .select(({ fn }) => ['receiver_id', fn.countAll<number>().as('queued'), fn.max('position').as('last')])
      .groupBy('receiver_id')
      .execute();
    book.#lastPosition = Math.max(0, ...queues.map(({ last }) => last));
    for (const { id, settings, progress } of await store.selectFrom('alert_receivers').selectAll().execute()) {
      book.receivers.set(id, {
        id,
        settings: JSON.parse(settings) as ReceiverSettings,
        queued: queues.find((queue) => queue.receiver_id === id)?.queued ?? 0,
        progress: JSON.parse(progress) as Progress,
      });
    }
    return book;
  }

  find(name: string): Receiver | undefined {
    return [...this.receivers.values()].find(({ settings }) => nameKey(settings.name) === nameKey(name));
  }

  async add(store: Store, settings: ReceiverSettings, now: number): Promise<Receiver> {
    const receiver = { id: this.#nextId(now), settings, queued: 0, progress: NO_PROGRESS };
    const row = { id: receiver.id, settings: JSON.stringify(settings), progress: JSON.stringify(NO_PROGRESS) };
    await store.insertInto('alert_receivers').values(row).execute();
    this.receivers.set(receiver.id, receiver);
    return receiver;
  }

  async remove(store: Store, { id }: Receiver): Promise<void> {
    this.receivers.delete(id);
    await store.deleteFrom('alert_queue').where('receiver_id', '=', id).execute();
    await store.deleteFrom('alert_receivers').where('id', '=', id).execute();
  }

  /** Queues an alert for the given receivers, or else for all that want it. */
  raise(alert: Alert, now: number, receivers = this.wanting(alert)): void {
    const body = JSON.stringify(this.stamp(alert, now));
    const row = { position: ++this.#lastPosition, kind: alert.kind, raised_at: now, due_at: 0, refusals: 0, body };
    for (const receiver of receivers) {
      if (receiver.queued >= MAX_QUEUED) this.update(receiver, { dropped: receiver.progress.dropped + 1 });
      else {
        receiver.queued += 1;
        this.#unwritten.push({ receiver_id: receiver.id, ...row });
      }
    }
  }

  /** The id is not the event's number, because a restored store gives those out a second time. */
  stamp(alert: Alert, now: number): RaisedAlert {
    return { id: `msg_${this.#nextId(now)}`, at: now, ...alert };
  }

  /** An alert that has no stream passes every stream pattern. */
  wanting({ kind, stream }: Pick<Alert, 'kind' | 'stream'>): Receiver[] {
    return [...this.receivers.values()].filter(
      ({ settings: { kinds, streams = [] } }) =>
        (kinds?.some((wanted) => wanted === kind) ?? true) &&
        (stream === undefined ||
          streams.length === 0 ||
          streams.some((pattern) => matchesWildcards(nameKey(pattern), nameKey(stream)))),
    );
  }

  update(receiver: Receiver, changes: Partial<Progress>): void {
    receiver.progress = { ...receiver.progress, ...changes };
    this.#changed.add(receiver);
  }

  async writeTo(store: Store): Promise<void> {
    if (this.#unwritten.length + this.#changed.size === 0) return;
    const [rows, changed] = [this.#unwritten, [...this.#changed]];
    this.#unwritten = [];
    this.#changed.clear();
    await insertAlerts(store, rows);
    for (const { id, progress } of changed)
      await store
        .updateTable('alert_receivers')
        .set({ progress: JSON.stringify(progress) })
        .where('id', '=', id)
        .execute();
  }
}
