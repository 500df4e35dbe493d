import type { Clock } from '../../host/clock.ts';
import type { Log } from '../../host/daemon-log.ts';
import type { CatalogEntry } from '../../jobtypes/job-type.ts';
import type { Launcher } from '../../jobtypes/launcher.ts';
import type { SandboxHost } from '../../jobtypes/sandbox/sandbox-host.ts';
import type { AttemptId } from '../../workload/ids.ts';
import type { Journal } from '../journal/journal.ts';
import type { StdlistPlace } from '../logs/stdlist.ts';
import type { SecretStore } from '../secrets/secret-store.ts';

/** How much of an attempt's output is in its stdlist. */
export interface OutputNotice {
  readonly attempt: AttemptId;
  readonly place: StdlistPlace;
  readonly size: number;
  /** There will be no more. */
  readonly ended: boolean;
}

/** What running an attempt takes. */
export interface AttemptContext {
  readonly agent: string;
  /** The agent's own user. */
  readonly user: string;
  readonly journal: Journal;
  readonly launcher: Launcher;
  readonly sandbox: SandboxHost;
  readonly catalog: readonly CatalogEntry[];
  readonly secrets: SecretStore;
  readonly dataFolder: string;
  /** Where jobmanrc is, if not in the data folder. */
  readonly home?: string;
  /** For a job that sets none. */
  readonly nice?: number;
  readonly requireUser?: boolean;
  readonly stdlistFolder: string;
  readonly maxLogBytes: number;
  readonly clock: Clock;
  readonly log: Log;
  onOutput(notice: OutputNotice): void;
}
