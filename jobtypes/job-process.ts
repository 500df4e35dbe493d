import type { JobContext } from './job-type.ts';
import type { CommandSetting, ProcessCommand, ProcessRequest } from './launcher.ts';

export type Invocation = Pick<ProcessCommand, 'argv'> & Partial<Pick<ProcessCommand, 'env'>>;

/** A request with all that every job can have: its user, folder, variables, input and the files that it was handed. */
export function jobProcess(
  { definition: { user, nice, cwd, stdin }, env, files, confidential }: JobContext,
  invocation: (setting: CommandSetting) => Invocation,
  reads: readonly string[] = [],
): ProcessRequest {
  return {
    ...{ user, nice, cwd, confidential },
    reads: typeof stdin === 'object' ? [...reads, stdin.file] : reads,
    command(setting) {
      const { argv, env: defaults } = invocation(setting);
      const list = files && { OUTRIDER_FILE_LIST: setting.place('files', `${files.join('\0')}\0`) };
      return {
        argv,
        env: { ...defaults, ...list, ...env },
        stdin: typeof stdin === 'string' ? setting.place('stdin', stdin) : stdin?.file,
      };
    },
  };
}
