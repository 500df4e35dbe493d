import { join } from 'node:path';
import type { ProcessIdentity } from '../../host/processes/process-source.ts';

/** The server's descriptor for the pipe that jobs write to. */
export const OUTPUT_PIPE = 4;

/** Stored in the journal: all that a later agent needs to find a job again. */
export interface SlotHandle {
  readonly slot: string;
  /** In the end marker. A slot that has none puts its name there. */
  readonly secret?: string;
  /** The job's number within the slot. */
  readonly number: number;
  /** Where the job's output begins in the spool file. */
  readonly offset: number;
  readonly boot: string;
  /** The session's leader, which lives until the last byte of output is written. */
  readonly leader: ProcessIdentity;
  /** The job's parent, which records its end. */
  readonly server: ProcessIdentity;
  readonly job: ProcessIdentity;
  /** A `NAME=value` that only this job's processes have in their environment. */
  readonly mark: string;
  /** The folder with the job's script and input, if it has one. */
  readonly scratch?: string;
  readonly temporary?: string;
  /** It has a process namespace of its own. */
  readonly contained?: boolean;
  /** For explaining a failure to start. */
  readonly request: { readonly program: string; readonly cwd: string; readonly stdin?: string };
}

/** The spool file is renamed to `overflow` once its output is no longer wanted. */
export function slotFiles(folder: string, slot: string): Record<'spool' | 'overflow' | 'status', string> {
  return {
    spool: join(folder, `${slot}.spool`),
    overflow: join(folder, `${slot}.overflow`),
    status: join(folder, `${slot}.status`),
  };
}
