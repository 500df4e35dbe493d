import { INSTALL_FOLDER, VERSION } from '../../host/installation.ts';
import type { AttemptRunner } from '../attempts/attempt-runner.ts';
import type { Journal } from '../journal/journal.ts';

export interface Health {
  readonly name: string;
  readonly version: string;
  readonly installation: string;
  readonly pid: number;
  readonly linked: boolean;
  /** Why it cannot start jobs, if it cannot. */
  readonly trouble: string | null;
  readonly slots: number;
  /** The attempts that have not ended. */
  readonly jobs: number;
  /** The reports and logs that the controller has not confirmed. */
  readonly unsent: number;
}

export function healthOf(name: string, linked: boolean, runner: AttemptRunner, journal: Journal): Health {
  const { sent, acknowledged } = journal.position();
  return {
    ...{
      name,
      version: VERSION,
      installation: INSTALL_FOLDER,
      pid: process.pid,
      linked,
      trouble: runner.trouble() ?? null,
    },
    ...{
      slots: runner.slots,
      jobs: runner.openRuns().length,
      unsent: sent - acknowledged + journal.history.countOwedLogs(),
    },
  };
}
