import { systemClock } from '../../host/clock.ts';
import { JOB_TYPES } from '../../jobtypes/catalog.ts';
import type { Observer } from '../../jobtypes/filewatch/sight.ts';
import { withQsysPaths } from '../../jobtypes/ibmi/object-observer.ts';
import { systemFolderIn } from '../../jobtypes/ibmi/system/first-use.ts';
import { guardedObserver } from '../../jobtypes/sandbox/guarded-observer.ts';
import { sweepCgroups } from '../../jobtypes/sandbox/limits/job-cgroup.ts';
import type { Looking } from '../files/probes.ts';
import { KeeperLauncher } from '../keeper/keeper-launcher.ts';
import { ownAccount } from '../launcher/account.ts';
import { SlotLauncher } from '../launcher/slot-launcher.ts';
import type { AttemptContext } from './attempt-context.ts';
import { AttemptRunner } from './attempt-runner.ts';
import { agentEnvironment } from './job-environment.ts';

export interface RunnerSettings extends Pick<
  AttemptContext,
  | 'agent'
  | 'journal'
  | 'secrets'
  | 'stdlistFolder'
  | 'maxLogBytes'
  | 'log'
  | 'onOutput'
  | 'sandbox'
  | 'dataFolder'
  | 'home'
  | 'nice'
  | 'requireUser'
> {
  readonly slots: number;
  readonly slotsFolder: string;
  readonly cwd?: string;
  /** For every job. */
  readonly env?: Readonly<Record<string, string>>;
  readonly opensInterval?: string;
}

export interface StartedRunner {
  readonly runner: AttemptRunner;
  readonly looking: Looking;
  /** Leaves the jobs running. */
  readonly close: () => void;
}

/** Puts a runner together for this host, and takes over the jobs that the journal has open. */
export async function startRunner({
  slots,
  slotsFolder,
  cwd,
  env: added,
  opensInterval,
  ...given
}: RunnerSettings): Promise<StartedRunner> {
  const settings = {
    folder: slotsFolder,
    env: { ...agentEnvironment(given.agent, process.env, given.home), OUTRIDER_AGENT_DATA: given.dataFolder, ...added },
    cwd,
  };
  const launcher =
    process.platform === 'win32' ? new KeeperLauncher(settings) : new SlotLauncher({ ...settings, shell: '/bin/sh' });
  const context = { ...given, user: ownAccount().name, launcher, catalog: JOB_TYPES, clock: systemClock };
  const runner = new AttemptRunner(context, slots);
  const resume = await runner.recover();
  launcher.sweep();
  // The cgroup of a job that ended while no agent ran still has its figures to give.
  if (given.sandbox.cgroups && runner.openRuns().length === 0) sweepCgroups(given.sandbox.cgroups);
  resume();
  const guarded = guardedObserver(launcher.observer, given.sandbox);
  const observer = (user?: string): Observer => withQsysPaths(guarded(user), systemFolderIn(given.dataFolder));
  return {
    runner,
    looking: { observer, clock: systemClock, log: given.log, opensInterval },
    close() {
      runner.close();
      launcher.close();
    },
  };
}
