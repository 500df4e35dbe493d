import { uptime } from 'node:os';
import type { Execution } from '../../jobtypes/job-type.ts';
import { typeAndSettings } from '../../workload/definitions/workload-schema.ts';
import { Stdlist } from '../logs/stdlist.ts';
import type { Launch, OpenAttempt } from '../journal/journal.ts';
import { admitJob, loadJobType } from './admit-job.ts';
import type { AttemptContext } from './attempt-context.ts';
import { AttemptLog } from './attempt-log.ts';
import { attemptEnvironment } from './job-environment.ts';

/** An attempt that is ready to be run, or to be rejoined. */
export interface Prepared {
  readonly execution: Execution;
  readonly log: AttemptLog;
  readonly launch: Launch;
}

/** An attempt that cannot start. It has a log if it got that far. */
export interface Refused {
  readonly error: unknown;
  readonly log?: AttemptLog;
}

/** Does everything that comes before the start of a job. Nothing here runs any of it. */
export async function prepareLaunch(
  { assignment, number }: OpenAttempt,
  context: AttemptContext,
): Promise<Prepared | Refused> {
  const { agent, clock, launcher } = context;
  const { job: definition } = assignment;
  let log: AttemptLog | undefined;
  try {
    const type = await admitJob(definition, context.catalog);
    const { settings } = typeAndSettings(definition);
    const user = definition.user ?? context.user;
    const facts = { assignment, agent, user, command: type.describe(settings), jobNumber: number, at: clock.now() };
    const stdlist = Stdlist.create(context.stdlistFolder, facts);
    log = new AttemptLog(stdlist, assignment.attempt, context);
    const env = attemptEnvironment(assignment, agent, number, stdlist.file);
    const execution = await type.prepare({ definition, settings, env }, launcher);
    const sinceBoot = definition.timeout === undefined ? undefined : uptime();
    return {
      execution,
      log,
      launch: { handle: execution.handle, log: stdlist.place, at: clock.now(), uptime: sinceBoot },
    };
  } catch (error) {
    return { error, log };
  }
}

export async function recoverLaunch(
  { assignment }: OpenAttempt,
  launch: Launch,
  context: AttemptContext,
): Promise<Prepared> {
  const type = await loadJobType(assignment.job, context.catalog);
  const log = new AttemptLog(new Stdlist(context.stdlistFolder, launch.log), assignment.attempt, context);
  return { execution: type.recover(launch.handle, context.launcher), log, launch };
}
