import type { Condition } from './conditions.ts';
import { isSameFile, type FileFacts, type Seen } from './sight.ts';

export interface Wish {
  readonly condition: Condition;
  readonly intervalMs: number;
  /** How many files must meet it. */
  readonly minCount?: number;
  /** For wcr on a file or a pattern: one that is in the baseline does not count, as in a folder. */
  readonly onlyNew?: boolean;
  /** The baseline is from an earlier run, so a file that has been written over since has arrived anew. */
  readonly isRemembered?: boolean;
}

/** What was there at the start, as plain data. */
export interface Baseline {
  readonly shape: Seen['shape'];
  readonly place?: string;
  readonly files: readonly (readonly [string, FileFacts])[];
}

/** The paths that meet the condition, or else in how many milliseconds they will if nothing changes. */
export type Judgement = { readonly met: string[] } | { readonly quietInMs?: number };

export const QUIET_INTERVALS = 3;

export function baselineOf({ shape, place, files }: Seen): Baseline {
  return { shape, place: files.size > 0 ? place : undefined, files: [...files] };
}

/** Decides, scan by scan, whether a condition is met. Times are elapsed times. */
export class Judge {
  readonly #first: ReadonlyMap<string, FileFacts>;
  /** Every file that has been there. */
  readonly #known: Set<string>;
  #last?: { readonly seen: Seen; readonly since: number };
  #wasFolder: boolean;
  #hasChanged = false;

  constructor(
    private readonly wish: Wish,
    baseline: Baseline,
  ) {
    this.#first = new Map(baseline.files);
    this.#known = new Set(this.#first.keys());
    this.#wasFolder = baseline.shape === 'folder';
  }

  /** A time in which nothing could be seen does not count as quiet. */
  blind(): void {
    this.#last = undefined;
  }

  see(seen: Seen, now: number): Judgement {
    const { condition, minCount = 1, onlyNew } = this.wish;
    const { files, shape } = seen;
    const present = [...files.keys()];
    const enough = (paths: string[]): Judgement => (paths.length >= minCount ? { met: paths.sort() } : {});
    this.#wasFolder ||= shape === 'folder';
    if (condition === 'wcr')
      return enough(shape === 'folder' || onlyNew ? present.filter((path) => this.#isNew(path, files)) : present);
    if (condition === 'wdl') {
      for (const path of present) this.#known.add(path);
      const gone = [...this.#known].filter((path) => !files.has(path)).sort();
      return shape === 'folder' ? enough(gone) : files.size === 0 ? { met: gone } : {};
    }
    // In a folder a deletion is a change too. A single file that has gone is waited for.
    const changed = [...new Set([...present, ...(this.#wasFolder ? this.#first.keys() : [])])].filter(
      (path) => !isSameFile(files.get(path), this.#first.get(path)),
    );
    if (condition === 'wmr') return enough(changed);
    this.#hasChanged ||= changed.length > 0;
    return this.#whenQuiet(seen, now, condition === 'wmc' || this.#hasChanged);
  }

  #whenQuiet(seen: Seen, now: number, mayEnd: boolean): Judgement {
    const { intervalMs, minCount = Number(seen.shape !== 'folder') } = this.wish;
    const since = this.#last && isUnchanged(this.#last.seen, seen) ? this.#last.since : now;
    this.#last = { seen, since };
    if (!mayEnd || seen.files.size < minCount) return {};
    const quietInMs = since + QUIET_INTERVALS * intervalMs - now;
    return quietInMs > 0 ? { quietInMs } : { met: [...seen.files.keys()].sort() };
  }

  /** A file that has taken the place of one with the same name is new. One that has only grown is not. */
  #isNew(path: string, files: Seen['files']): boolean {
    const [before, after] = [this.#first.get(path), files.get(path)];
    return (
      before === undefined ||
      (!isSameFile(before, after) &&
        (this.wish.isRemembered === true || before.born === 0 || before.born !== after?.born))
    );
  }
}

function isUnchanged(before: Seen, after: Seen): boolean {
  if (before.shape !== after.shape || before.files.size !== after.files.size) return false;
  return [...after.files].every(([path, facts]) => isSameFile(facts, before.files.get(path)));
}
