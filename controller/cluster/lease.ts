import { EventEmitter } from 'node:events';
import { Worker } from 'node:worker_threads';
import { builtFile } from '../../host/installation.ts';
import { Problem } from '../../workload/problem.ts';
import {
  LEASE_MS,
  steadyTime,
  TIMES,
  type LeaseStart,
  type Member,
  type Resignation,
  type Sighting,
} from './lease-messages.ts';

const PULSE_MS = 1000;

/** This controller's part in the election, which is an advisory lock in PostgreSQL. */
export class Lease extends EventEmitter<{ won: [tenure: Tenure]; sighting: [] }> {
  sighting: Sighting = { members: [] };
  readonly #times = new BigInt64Array(new SharedArrayBuffer(2 * BigInt64Array.BYTES_PER_ELEMENT));
  readonly #pulse: NodeJS.Timeout;
  readonly #thread: Worker;
  #last?: { number: number; tenure: Tenure };

  constructor(db: string, self: Member) {
    super();
    const pulse = (): void => void Atomics.store(this.#times, TIMES.mainThreadSeen, steadyTime());
    pulse();
    this.#pulse = setInterval(pulse, PULSE_MS);
    this.#thread = new Worker(builtFile('controller/cluster/lease-thread.js'), {
      workerData: { db, self, times: this.#times } satisfies LeaseStart,
    });
    this.#thread.on('message', (sighting: Sighting) => this.#hear(sighting));
  }

  async stop(): Promise<void> {
    clearInterval(this.#pulse);
    await this.#thread.removeAllListeners('message').terminate();
  }

  #hear(sighting: Sighting): void {
    const { tenure: number, trouble } = (this.sighting = sighting);
    if (number !== this.#last?.number) this.#last?.tenure.end(new Error(trouble ?? 'the lease is lost'));
    if (number !== undefined && number !== this.#last?.number) {
      const tenure = new Tenure(() => steadyTime() - Atomics.load(this.#times, TIMES.leaseRenewed) < LEASE_MS);
      tenure.onEnd(() => this.#thread.postMessage({ tenure: number } satisfies Resignation));
      this.#last = { number, tenure };
      this.emit('won', tenure);
    }
    this.emit('sighting');
  }
}

/** One spell as the leader. */
export class Tenure {
  readonly #ending = new AbortController();

  constructor(private readonly isFresh: () => boolean) {}

  get hasEnded(): boolean {
    return this.#ending.signal.aborted;
  }

  /** The steps of `onEnd` have run when this returns. */
  end(cause: unknown): void {
    this.#ending.abort(cause);
  }

  onEnd(step: (cause: unknown) => void): void {
    const { signal } = this.#ending;
    if (signal.aborted) step(signal.reason);
    else signal.addEventListener('abort', () => step(signal.reason));
  }

  requireHeld(): void {
    if (!this.isFresh()) this.end(new Error('the lease was not renewed in time'));
    if (this.hasEnded) throw new Problem('unavailable', 'This controller no longer leads.', 'Try again.');
  }
}
