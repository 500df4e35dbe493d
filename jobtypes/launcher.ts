import type { Observer } from './filewatch/sight.ts';
import type { Execution } from './job-type.ts';
import type { Grants } from './sandbox/grants.ts';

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
  /** Files that the job's definition names, which a sandbox grants for reading. */
  readonly reads?: readonly string[];
  command(setting: CommandSetting): ProcessCommand | Promise<ProcessCommand>;
}

/** The user that a job runs as. */
export interface Account {
  readonly name: string;
  readonly uid: number;
  readonly gid: number;
  readonly groups: readonly number[];
  readonly home: string;
  readonly shell: string;
}

/** Where a command is about to run. */
export interface CommandSetting {
  /** A shell that has this for its $0 signs its errors so that they are told from the job's output. */
  readonly name: string;
  /** Of the process that will become the command. */
  readonly pid: number;
  readonly account: Account;
  readonly cwd: string;
  /** The variables that it has besides its own. */
  readonly inherited: readonly string[];
  /** Writes text to a file that only the job's user can read, for as long as the job runs. */
  readonly place: (name: string, text: string, how?: { readonly writable?: boolean }) => string;
  /** Says where the command will find one of the job type's own files. */
  readonly bring: (path: string, how?: { readonly writable?: boolean; readonly inPlace?: boolean }) => string;
  /** Makes a folder for the job's user to write in, for as long as the job runs. */
  readonly temporaryFolder: () => string;
  readonly sandbox?: Sandboxing;
}

export interface Sandboxing {
  readonly grants: Grants;
  /** False if the command has to enforce them itself. */
  readonly byKernel: boolean;
  readonly temporary: string;
}

export interface ProcessCommand {
  readonly argv: readonly string[];
  readonly env: Readonly<Record<string, string>>;
  /** A path; without one the job reads end of file. */
  readonly stdin?: string;
  /** What to call it in messages, if `argv` starts with a wrapper. */
  readonly program?: string;
  /** How many of the first arguments the next job is likely to have too. */
  readonly usualLength?: number;
  /** It runs in a process namespace of its own, which ends with it. */
  readonly contained?: boolean;
}
