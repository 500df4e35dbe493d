import { uptime } from 'node:os';
import type { Execution } from '../../jobtypes/job-type.ts';
import { confiningLauncher } from '../../jobtypes/sandbox/confining-launcher.ts';
import { denial } from '../../jobtypes/sandbox/grants.ts';
import { requireType } from '../../jobtypes/sandbox/policy-rules.ts';
import { typeAndSettings } from '../../workload/definitions/workload-schema.ts';
import type { Launch, OpenAttempt } from '../journal/journal.ts';
import { Stdlist } from '../logs/stdlist.ts';
import { maskText } from '../secrets/masker.ts';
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

export type Preparation = Prepared | Refused | { readonly passedOver: string };

/** Does everything that comes before the start of a job. Nothing here runs any of it. */
export async function prepareLaunch(
  { assignment: sent, number }: OpenAttempt,
  context: AttemptContext,
): Promise<Preparation> {
  const { agent, clock, launcher, sandbox } = context;
  let log: AttemptLog | undefined;
  try {
    const resolved =
      sent.values &&
      (await (await import('../variables/resolve-job.ts')).resolveJob(sent, sent.values, number, context));
    if (resolved?.kind === 'nop') return { passedOver: 'Not run: its member has a NOP directive' };
    const assignment = resolved ? { ...sent, job: resolved.job } : sent;
    const definition = context.nice === undefined ? assignment.job : { nice: context.nice, ...assignment.job };
    const type = await admitJob(definition, context.catalog);
    const { type: typeName, settings } = typeAndSettings(definition);
    requireType(sandbox.policy, typeName);
    if (context.requireUser && definition.user === undefined)
      throw denial('Denied by RequireUserName in JobManager.ini.', 'Give the job a "user".');
    const secrets = Object.entries({ ...definition.secrets, ...type.secrets?.(settings) }).map(([variable, name]) => {
      const sealed = context.secrets.sealed(name);
      return { variable, sealed, value: context.secrets.open(sealed) };
    });
    const used = [...secrets.map(({ sealed }) => sealed), ...(resolved?.secrets ?? [])];
    const values = [
      ...secrets.map(({ value }) => value),
      ...(resolved?.secrets ?? []).map((one) => context.secrets.open(one)),
    ];
    const user = definition.user ?? context.user;
    // A script may spell out the very value that the job is also given as a secret.
    const command = values.length > 0 ? maskText(type.describe(settings), values) : type.describe(settings);
    const stdlist = Stdlist.create(context.stdlistFolder, {
      assignment,
      agent,
      user,
      command,
      jobNumber: number,
      at: clock.now(),
    });
    log = new AttemptLog(stdlist, assignment, values, context);
    const env = attemptEnvironment(assignment, agent, number, stdlist.file);
    for (const { variable, value } of secrets) env[variable] = value;

    const execution = await type.prepare(
      {
        definition,
        settings,
        env,
        dataFolder: context.dataFolder,
        home: context.home,
        files: assignment.files,
        confidential: used.length > 0,
        publishes: definition.publishes !== undefined || command.includes('jobprop'),
      },
      confiningLauncher(launcher, sandbox, definition),
    );
    const launch = {
      handle: execution.handle,
      log: stdlist.place,
      at: clock.now(),
      uptime: definition.timeout === undefined ? undefined : uptime(),
      secrets: used,
      type: typeName === typeAndSettings(sent.job).type ? undefined : typeName,
    };
    return { execution, log, launch };
  } catch (error) {
    return { error, log };
  }
}

export async function recoverLaunch(
  { assignment }: OpenAttempt,
  launch: Launch,
  context: AttemptContext,
): Promise<Prepared> {
  const type = await loadJobType({ ...assignment.job, ...(launch.type && { type: launch.type }) }, context.catalog);
  const stdlist = Stdlist.reopen(context.stdlistFolder, launch.log);
  let log;
  try {
    log = new AttemptLog(
      stdlist,
      assignment,
      launch.secrets.map((sealed) => context.secrets.open(sealed)),
      context,
    );
  } catch {
    log = new AttemptLog(stdlist, assignment, [], context);
    log.abandon('its secrets can no longer be read, and so cannot be masked');
  }
  const launcher = confiningLauncher(context.launcher, context.sandbox, assignment.job);
  return { execution: type.recover(launch.handle, launcher), log, launch };
}
