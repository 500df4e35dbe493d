import type { JobDefinition, JobTypeSchema } from '../workload/definitions/workload-schema.ts';
import type { Progress } from '../workload/plan/attempt-reports.ts';
import type { Ending } from '../workload/plan/outcome.ts';
import type { Consumption } from '../workload/plan/records.ts';
import type { Launcher } from './launcher.ts';

/** A job type as the catalog lists it. Its code loads when the first such job runs. */
export interface CatalogEntry extends JobTypeSchema {
  load(): Promise<JobType>;
  /** Whether this host has what the type needs. Default: it has. */
  isUsable?(): Promise<boolean>;
}

export interface JobType {
  /** One line for the log's header. */
  describe(settings: Record<string, unknown>): string;
  /** Variables to fill from the agent's secrets, besides the job's own. */
  secrets?(settings: Record<string, unknown>): Record<string, string>;
  /** Gets ready to run, without starting anything. Throws to say why the job cannot start. */
  prepare(job: JobContext, launcher: Launcher): Promise<Execution>;
  /** Picks up an execution from its stored handle, after a restart. */
  recover(handle: unknown, launcher: Launcher): Execution;
}

export interface JobContext {
  readonly definition: JobDefinition;
  readonly settings: Record<string, unknown>;
  /** The variables that describe this attempt, followed by the job's own. */
  readonly env: Readonly<Record<string, string>>;
  /** The agent's own, in which a type may keep things. */
  readonly dataFolder: string;
  /** Where the host's owner keeps jobmanrc, if not there. */
  readonly home?: string;
  /** The paths that it has been handed. */
  readonly files?: readonly string[];
  /** It gets a file for its properties. */
  readonly publishes?: boolean;
  /** Its output may hold secrets, so no unmasked copy may outlive it. */
  readonly confidential: boolean;
}

export interface Execution {
  /** Plain data. The agent commits it before it calls `run`. */
  readonly handle: unknown;
  /** Starts prepared work, or rejoins recovered work, and waits for its end. Output is replayed from its first byte. */
  run(watcher: Watcher): Promise<Completion>;
  /** Asks the work to stop, and forces it after the grace period. `run` returns when all of it has gone. */
  cancel(graceMs: number): void;
  /** Passes on the reply to an inquiry. It is safe once this returns. */
  answer?(key: string, reply: string): void;
  /** Frees what the execution holds, once its result is committed or if it will never be run. */
  release(): void;
  /** Stops watching and leaves the work running. `run` then never returns. */
  detach(): void;
}

/** After `enough`, the rest of the output is dropped, also by whoever recovers the execution. */
export type Appetite = 'more' | 'enough';

export interface Watcher {
  /** `at` is for work that starts some time after its launch. */
  started(pid: number | null, at?: number): void;
  progress?(progress: Progress): void;
  /** The buffer is reused once this call returns. No more is delivered until the promise settles. */
  output(bytes: Buffer): Promise<Appetite>;
}

export interface Completion {
  readonly ending: Ending;
  /** When it ended, if that was before now. */
  readonly at?: number;
  /** A cancel reached the work before it ended by itself. */
  readonly cancelled?: boolean;
  /** There is proof that the work never began, and nothing against another try. */
  readonly untouched?: boolean;
  /** Paths for its successors. */
  readonly files?: string[];
  readonly properties?: Record<string, string>;
  /** It set more than the limit, so none is kept. */
  readonly propertiesCut?: boolean;
  readonly outputDropped?: boolean;
  readonly usage?: Consumption;
  /** Something that the operator should know besides the ending. */
  readonly note?: string;
}
