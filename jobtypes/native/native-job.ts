import { shellWords } from '../../workload/shell-words.ts';
import { jobProcess, type Invocation } from '../job-process.ts';
import type { JobType } from '../job-type.ts';
import type { CommandSetting } from '../launcher.ts';
import { jobmanrcFor } from './jobmanrc.ts';
import type { NativeSettings } from './native-schema.ts';
import { plainCommand } from './plain-command.ts';
import { windowsInvocation } from './windows-invocation.ts';

const SHELL = '/bin/sh';
// A longer command goes into a file: the kernel limits an argument, and `ps` shows it to everyone.
const MAX_INLINE_LENGTH = 1000;

/** A script, or a program with arguments. */
export const nativeJob: JobType = {
  describe: ({ script, program = '', args = [] }: NativeSettings) => script?.trim() ?? shellWords([program, ...args]),

  prepare: (job, launcher) =>
    launcher.prepare(
      jobProcess(job, (setting): Invocation => {
        if (process.platform === 'win32') return { argv: windowsInvocation(job.settings, setting.place) };
        const { argv, commandLine } = invocation(job.settings, setting);
        // A sandbox has neither script.
        const wrapper = setting.sandbox ? undefined : jobmanrcFor(job.home ?? job.dataFolder, setting.account);
        if (wrapper === undefined) return { argv, env: { UNISON_JCL: commandLine.slice(0, 4095) } };
        const isCommand = commandLine === (job.settings as NativeSettings).script?.trimEnd();
        return {
          argv: [wrapper, commandLine, isCommand ? 'YES' : 'NO'],
          env: { UNISON_JCL: commandLine, UNISON_EXEC_PATH: wrapper },
        };
      }),
    ),

  recover: (handle, launcher) => launcher.recover(handle),
};

function invocation(
  { script, program = '', args = [] }: NativeSettings,
  { place, sandbox }: CommandSetting,
): { argv: string[]; commandLine: string } {
  if (script !== undefined && isOneCommand(script) && args.length === 0) {
    // A sandbox grants the program that it is asked to start, which for a script must be the shell.
    return {
      argv: (sandbox ? undefined : plainCommand(script)) ?? [SHELL, '-c', script],
      commandLine: script.trimEnd(),
    };
  }
  const argv = script === undefined ? [program, ...args] : [...interpreterOf(script), place('script', script), ...args];
  return { argv, commandLine: shellWords(argv) };
}

function isOneCommand(script: string): boolean {
  return script.length <= MAX_INLINE_LENGTH && !/^(#!|[-+])/.test(script) && !script.trimEnd().includes('\n');
}

/** Reads the `#!` line as Linux does, so that the script needs no execute bit and may lie on a noexec mount. */
function interpreterOf(script: string): string[] {
  const [, path, rest = ''] = /^#![ \t]*(\S+)(.*)/.exec(script) ?? [];
  const argument = rest.trim();
  if (path === undefined) return [SHELL];
  // `env NAME` only searches PATH. Searching here tells a missing interpreter from a script that exits 127.
  if (path.endsWith('/env') && /^\w[\w.+-]*$/.test(argument)) return [argument];
  return argument === '' ? [path] : [path, argument];
}
