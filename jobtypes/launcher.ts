import type { Observer } from './filewatch/sight.ts';
import type { Execution } from './job-type.ts';

/** Runs a job type's work in a child process that outlives the agent. */
export interface Launcher {
  prepare(request: ProcessRequest): Promise<Execution>;
  recover(handle: unknown): Execution;
  /** Looks at files with a user's rights, from where that user's jobs start. */
  readonly observer: (user?: string) => Observer;
}

export interface ProcessRequest {
  readonly user?: string;
  readonly nice?: number;
  readonly cwd?: string;
  readonly confidential?: boolean;
  /** `place` writes text to a file that only the job's user can read, for as long as the job runs. */
  command(place: (name: string, text: string) => string): ProcessCommand;
}

export interface ProcessCommand {
  readonly argv: readonly string[];
  readonly env: Readonly<Record<string, string>>;
  /** A path; without one the job reads end of file. */
  readonly stdin?: string;
}
