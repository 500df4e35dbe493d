import { execFile } from 'node:child_process';
import { chmodSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { PRIVATE_FOLDER } from '../../host/data-folder.ts';
import { jobProcess } from '../job-process.ts';
import type { JobContext, JobType } from '../job-type.ts';
import { nodeProgram } from '../node-program.ts';
import type { IbmiSettings } from './ibmi-schema.ts';
import { MonitoredExecution, type MonitorHandle } from './monitored-execution.ts';
import type { Order } from './order.ts';
import { paseTools } from './real/tools.ts';
import { readRequest, statementIn } from './request.ts';
import { ensureSystem, systemFolderIn } from './system/first-use.ts';
import { isName } from './system/names.ts';
import { prepareWatch, recoverWatch, type WatchHandle } from './watch-job.ts';

/** CL, on the real system where the agent runs on one, and else on the emulated one in its data folder. */
export const ibmiJob: JobType = {
  describe: ({ command, source = '' }: IbmiSettings) => (command ?? source).trim(),

  async prepare(given, launcher) {
    const settings = given.settings as IbmiSettings;
    const [tools, root] = [paseTools(), systemFolderIn(given.dataFolder)];
    const request = settings.command === undefined ? undefined : readRequest(settings.command);
    const profile = (settings.profile ?? given.definition.user ?? 'QMAESTRO').toUpperCase();
    const job = tools ? given : await forEmulation(given, profile);
    if (request?.mode === 'filewatch') return prepareWatch(request.text, job, launcher, root);
    if (request?.mode === 'extended') statementIn(request);
    if (tools && (request === undefined || settings.profile))
      throw new Error('"source" and "profile" are for the emulation, and this is a real IBM i');
    if (!tools) ensureSystem(root);

    const repliesFolder = newRepliesFolder(job);
    const process = jobProcess(job, (setting) => {
      const order: Order = {
        ...{
          ...settings,
          name: job.definition.name,
          profile,
          confidential: job.confidential,
          contained: setting.sandbox !== undefined,
        },
        system: tools ? { tools } : { root: setting.bring(root, { writable: true }) },
        repliesFolder: setting.bring(repliesFolder),
      };
      return {
        argv: [...nodeProgram(setting, 'jobtypes/ibmi/monitor.js'), setting.place('order', JSON.stringify(order))],
      };
    });
    try {
      return new MonitoredExecution(await launcher.prepare(process), repliesFolder);
    } catch (error) {
      rmSync(repliesFolder, { recursive: true });
      throw error;
    }
  },

  recover(stored, launcher) {
    const handle = stored as WatchHandle | MonitorHandle;
    return 'filewatch' in handle
      ? recoverWatch(handle, launcher)
      : new MonitoredExecution(launcher.recover(handle), handle.repliesFolder);
  },
};

/** Only the agent can write there. The job of another user, who cannot enter the data folder, must know its name to read it. */
function newRepliesFolder({ dataFolder, definition: { user } }: JobContext): string {
  const parent = user === undefined ? join(dataFolder, 'ibmi-replies') : tmpdir();
  mkdirSync(parent, { recursive: true, mode: PRIVATE_FOLDER });
  const folder = mkdtempSync(join(parent, 'outrider-replies-'));
  chmodSync(folder, 0o711);
  return folder;
}

/** `user` names a profile of the emulated system, which belongs to the agent's own user. */
async function forEmulation(job: JobContext, profile: string): Promise<JobContext> {
  const { user, ...definition } = job.definition;
  if (!isName(profile)) throw new Error(`${profile} is not the name of a user profile; give one as with.profile`);
  const isOtherAccount =
    user !== undefined &&
    user !== userInfo().username &&
    (await promisify(execFile)('id', ['--', user]).then(Boolean, () => false));
  // To run as the agent's user after all could give the job more than its owner meant it to have.
  if (isOtherAccount)
    throw new Error(
      `The emulated system is private to the agent's user, so a job cannot run on it as ${user}. To name a profile, use with.profile`,
    );
  return { ...job, definition };
}
