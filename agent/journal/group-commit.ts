import type { CancelTimer, Clock } from '../../host/clock.ts';
import type { Log } from '../../host/daemon-log.ts';
import { messageOf } from '../../workload/problem.ts';
import type { JournalFile } from './journal-file.ts';

const RETRY_MS = 1000;
// How long a write that nobody waits for may ride along for another's commit.
const LAZY_MS = 50;

interface Write {
  readonly apply: () => void;
  readonly committed?: () => void;
}

/** Gathers the writes of one turn of the event loop into one transaction. A write waits for the disk; it never fails. */
export class GroupCommit {
  /** Why the last commit failed, until one succeeds. */
  failure?: string;
  #writes: Write[] = [];
  #immediate?: NodeJS.Immediate;
  #cancelTimer?: CancelTimer;
  #closed = false;

  constructor(
    private readonly journal: JournalFile,
    private readonly clock: Clock,
    private readonly log: Log,
    private readonly afterCommit: () => void,
  ) {}

  write(apply: () => void): Promise<void> {
    return new Promise((committed) => {
      if (this.#closed) return;
      this.#writes.push({ apply, committed });
      if (this.failure === undefined) this.#immediate ??= setImmediate(this.#flush);
    });
  }

  /** For a write that the next agent would make again if it were lost in a crash. */
  writeLazily(apply: () => void): void {
    if (this.#closed) return;
    this.#writes.push({ apply });
    this.#cancelTimer ??= this.clock.after(LAZY_MS, this.#flush);
  }

  /** Commits what it can without telling anyone, so that nothing is acted on while the agent stops. */
  close(): void {
    this.#closed = true;
    this.#commit();
  }

  readonly #flush = (): void => {
    const writes = this.#commit();
    if (writes === undefined) {
      this.#cancelTimer = this.clock.after(RETRY_MS, this.#flush);
      return;
    }
    this.afterCommit();
    for (const { committed } of writes) committed?.();
  };

  #commit(): Write[] | undefined {
    clearImmediate(this.#immediate);
    this.#cancelTimer?.();
    this.#immediate = this.#cancelTimer = undefined;
    const writes = this.#writes;
    try {
      const { file, mark } = this.journal;
      const commits = file.transaction(() => {
        for (const { apply } of writes) apply();
        return file.all<{ commits: number }>('update link set commits = commits + 1 returning commits')[0]?.commits;
      });
      mark?.set(commits ?? 0);
    } catch (error) {
      const remedy = 'Check for a full disk. No job starts and no result is sent until the journal can be written.';
      if (this.failure === undefined) this.log.error({ cause: messageOf(error), remedy }, 'Cannot write the journal');
      this.failure = messageOf(error);
      return undefined;
    }
    if (this.failure !== undefined) this.log.info('The journal can be written again');
    this.failure = undefined;
    this.#writes = [];
    return writes;
  }
}
