import { JOB_PATH_FOLDER } from '../host/installation.ts';
import type { JobContext } from './job-type.ts';
import type { CommandSetting, ProcessCommand, ProcessRequest } from './launcher.ts';

export const PROPERTIES_FILE = 'properties';
export const MAX_PROPERTY_BYTES = 100_000;

export type Invocation = Pick<ProcessCommand, 'argv'> & Partial<Pick<ProcessCommand, 'env'>>;

/** A request with all that every job can have: its user, folder, variables, input and the files that it was handed. */
export function jobProcess(
  { definition: { user, nice, cwd, stdin }, env, files, confidential, publishes }: JobContext,
  invocation: (setting: CommandSetting) => Invocation,
  reads: readonly string[] = [],
): ProcessRequest {
  return {
    ...{ user, nice, cwd, confidential },
    reads: typeof stdin === 'object' ? [...reads, stdin.file] : reads,
    command(setting) {
      const { argv, env: defaults } = invocation(setting);
      const list = files && { OUTRIDER_FILE_LIST: setting.place('files', `${files.join('\0')}\0`) };
      const outbox = publishes && { OUTRIDER_PROPERTIES: setting.place(PROPERTIES_FILE, '', { writable: true }) };
      if (publishes) setting.bring(JOB_PATH_FOLDER, { inPlace: true });
      return {
        argv,
        env: { ...defaults, ...list, ...outbox, ...env },
        stdin: typeof stdin === 'string' ? setting.place('stdin', stdin) : stdin?.file,
      };
    },
  };
}
