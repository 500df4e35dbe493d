import type { FileFacts, Seen } from '../../jobtypes/filewatch/sight.ts';

export interface Settled {
  /** Oldest first. */
  readonly arrived: [path: string, facts: FileFacts][];
  /** Files that had fired, and are no longer there. */
  readonly gone: string[];
  /** When the next will have settled, if nothing changes. */
  readonly nextInMs?: number;
}

export function versionOf({ size, modified, born }: FileFacts): string {
  return `${size}:${modified}:${born}`;
}

/** Picks out, scan by scan, each version of each file once it has stayed unchanged for long enough. */
export class Settling {
  #waiting = new Map<string, { version: string; since: number }>();

  /** `fired` has the version of each file that has been picked out before. */
  constructor(
    private readonly settleMs: number,
    private readonly fired: Map<string, string>,
  ) {}

  /** A time in which nothing could be seen does not count as quiet. */
  blind(): void {
    this.#waiting.clear();
  }

  see({ files }: Pick<Seen, 'files'>, now: number): Settled {
    const arrived: Settled['arrived'] = [];
    const waiting = new Map<string, { version: string; since: number }>();
    let earliest = Infinity;
    for (const [path, facts] of files) {
      const [version, before] = [versionOf(facts), this.#waiting.get(path)];
      if (this.fired.get(path) === version) continue;
      const since = before?.version === version ? before.since : now;
      if (now - since >= this.settleMs) {
        arrived.push([path, facts]);
        this.fired.set(path, version);
      } else {
        waiting.set(path, { version, since });
        earliest = Math.min(earliest, since);
      }
    }
    this.#waiting = waiting;
    const gone = [...this.fired.keys()].filter((path) => !files.has(path) && this.fired.delete(path));
    arrived.sort(([first, a], [second, b]) => a.modified - b.modified || (first < second ? -1 : 1));
    return { arrived, gone, nextInMs: waiting.size > 0 ? earliest + this.settleMs - now : undefined };
  }
}
