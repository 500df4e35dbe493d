import { attemptIdOf, type AttemptId, type JobId } from '../../workload/ids.ts';
import type { Attempt, Job } from '../../workload/plan/records.ts';
import { isFinal } from '../../workload/plan/status.ts';
import { Problem } from '../../workload/problem.ts';
import type { Engine } from '../engine/engine.ts';
import { findAttempts } from '../store/plan-queries.ts';
import { requireJob } from '../work/job-views.ts';
import type { Collector } from './collector.ts';

export interface LogState {
  readonly job: Job;
  /** Undefined while the job has not been dispatched. */
  readonly attempt?: Attempt;
  readonly size: number;
  /** The job has ended, and no more output will come. */
  readonly finished: boolean;
  /** Output that the job wrote and the collector does not have. */
  readonly missingBytes: number;
}

// The log of an ended job that has stopped arriving is served as it is.
const STALL_MS = 10_000;

/** One reader's view of one attempt's log, which may still be growing, or not have begun. */
export class LogReader {
  readonly #attemptId: AttemptId;

  constructor(
    private readonly engine: Engine,
    private readonly collector: Collector,
    private readonly jobId: JobId,
    number: number,
    private readonly abort: AbortSignal,
  ) {
    this.#attemptId = attemptIdOf(jobId, number);
  }

  async state(): Promise<LogState> {
    const job = await requireJob(this.engine, this.jobId);
    const attempt = (await findAttempts(this.engine.store, [this.#attemptId])).get(this.#attemptId);
    const { size, complete, deleted } = await this.collector.stored(this.#attemptId);
    if (deleted) {
      const remedy = `Agent ${attempt?.agent ?? ''} may still have it under stdlist. See --keep-logs and --keep-logs-size.`;
      throw new Problem('not-found', `The log of job ${this.jobId} has been deleted by retention, or by hand.`, remedy);
    }
    const missingBytes = Math.max(0, (attempt?.logBytes ?? 0) - size);
    return {
      job,
      attempt,
      size,
      missingBytes,
      finished: isFinal((attempt ?? job).status) && (complete || missingBytes === 0),
    };
  }

  /** A result overtakes its log. This waits for the rest of an ended job's output, for as long as it keeps coming. */
  async caughtUp(isOnline: (agent: string) => boolean): Promise<LogState> {
    let state = await this.state();
    while (!state.finished && state.missingBytes > 0 && isOnline(state.attempt?.agent ?? '')) {
      const next = await this.#beyond(state.size, STALL_MS);
      if (next === undefined) break;
      state = next;
    }
    return state;
  }

  /** Waits until the job has started, or will not. */
  async begun(): Promise<LogState> {
    return (
      (await this.#when(
        ({ attempt, finished, size }) => finished || size > 0 || (attempt !== undefined && attempt.status !== 'INTRO'),
      )) ?? this.state()
    );
  }

  read(start: number, end: number): AsyncGenerator<Uint8Array> {
    return this.collector.read(this.#attemptId, start, end);
  }

  /** Yields output from `start` on as it arrives, until the log is finished or the reader goes away. */
  async *tail(start: number): AsyncGenerator<Uint8Array> {
    for (let offset = start, state; (state = await this.#beyond(offset)); offset = state.size) {
      yield* this.read(offset, state.size);
      if (state.finished) return;
    }
  }

  #beyond(offset: number, limitMs?: number): Promise<LogState | undefined> {
    return this.#when(({ size, finished }) => size > offset || finished, limitMs);
  }

  #when(test: (state: LogState) => boolean, limitMs?: number): Promise<LogState | undefined> {
    const look = async (): Promise<LogState | undefined> => {
      const state = await this.state();
      return test(state) ? state : undefined;
    };
    return this.engine.signals.until(this.jobId, look, this.abort, limitMs);
  }
}
