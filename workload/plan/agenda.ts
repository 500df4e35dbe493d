import type { Entry, JobEntry, OccurrenceEntry } from './entries.ts';
import { KeyedQueue } from './keyed-queue.ts';

/** A job, an occurrence, or the schedule of the stream with this name key. */
export type Subject = Entry | string;

/** What has to be looked at: now, because something that it depends on has changed, or at a time to come. */
export class Agenda {
  readonly #jobs = new Backlog<JobEntry>();
  readonly #occurrences = new Backlog<OccurrenceEntry>();
  readonly #schedules = new Backlog<string>();
  readonly #later = new KeyedQueue<{ id: Subject; at: number }>((a, b) => a.at - b.at);

  add(subject: Subject): void {
    if (typeof subject === 'string') this.#schedules.add(subject);
    else if ('job' in subject) this.#jobs.add(subject);
    else this.#occurrences.add(subject);
  }

  /** Each subject has at most one time. */
  book(subject: Subject, at: number | undefined): void {
    if (at === undefined) this.#later.remove(subject);
    else if (this.#later.get(subject)?.at !== at) this.#later.put({ id: subject, at });
  }

  forget(entry: Entry): void {
    this.#later.remove(entry);
    if ('job' in entry) this.#jobs.delete(entry);
    else this.#occurrences.delete(entry);
  }

  /** Jobs go first, so that an occurrence is judged only when they have come to rest; bookings go in time order. */
  take(now: number): Subject | undefined {
    return this.#jobs.take() ?? this.#occurrences.take() ?? this.#takeBooked(now) ?? this.#schedules.take();
  }

  /** When there will next be something to take. */
  nextAt(): number | undefined {
    return this.#jobs.size + this.#occurrences.size + this.#schedules.size > 0 ? 0 : this.#later.first()?.at;
  }

  #takeBooked(now: number): Subject | undefined {
    const first = this.#later.first();
    if (first === undefined || first.at > now) return undefined;
    this.#later.remove(first.id);
    return first.id;
  }
}

/** First in, first out, without repeats. A Set alone would rescan its deleted entries to find each next one. */
class Backlog<Item> {
  readonly #members = new Set<Item>();
  #order: Item[] = [];
  #taken = 0;

  get size(): number {
    return this.#members.size;
  }

  add(item: Item): void {
    if (!this.#members.has(item)) this.#order.push(item);
    this.#members.add(item);
  }

  delete(item: Item): void {
    this.#members.delete(item);
  }

  take(): Item | undefined {
    for (let item; (item = this.#order[this.#taken]) !== undefined;) {
      this.#taken += 1;
      if (this.#members.delete(item)) return item;
    }
    if (this.#taken > 0) [this.#order, this.#taken] = [[], 0];
    return undefined;
  }
}
