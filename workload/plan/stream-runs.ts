import type { OccurrenceEntry } from './entries.ts';
import { hasEnded } from './status.ts';

/** The occurrences in memory of one stream. */
export class StreamRuns {
  readonly all = new Set<OccurrenceEntry>();
  readonly planned = new Set<OccurrenceEntry>();
  /** Due and not ended, earliest first. */
  readonly open: OccurrenceEntry[] = [];

  /** Call when an occurrence has come or changed. */
  place(entry: OccurrenceEntry): void {
    const { gate, status } = entry.occurrence;
    this.all.add(entry);
    if (gate.phase === 'planned') this.planned.add(entry);
    else this.planned.delete(entry);
    this.#setOpen(entry, gate.phase !== 'planned' && !hasEnded(status));
  }

  remove(entry: OccurrenceEntry): void {
    this.all.delete(entry);
    this.planned.delete(entry);
    this.#setOpen(entry, false);
  }

  #setOpen(entry: OccurrenceEntry, wanted: boolean): void {
    const index = this.#placeFor(entry);
    if (wanted && this.open[index] !== entry) this.open.splice(index, 0, entry);
    else if (!wanted && this.open[index] === entry) this.open.splice(index, 1);
  }

  // On an agent, a run that it has triggered can have the same time as one from the controller.
  #placeFor({ occurrence: { scheduledAt, id } }: OccurrenceEntry): number {
    let [low, high] = [0, this.open.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      const other = this.open[middle]?.occurrence;
      if (other && (other.scheduledAt - scheduledAt || (other.id < id ? -1 : 1)) < 0) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
