import { jobProcess } from '../job-process.ts';
import type { JobType } from '../job-type.ts';
import type { CommandSetting } from '../launcher.ts';
import type { NativeSettings } from './native-schema.ts';
import { plainCommand } from './plain-command.ts';
import { shellWords } from './shell-words.ts';

const SHELL = '/bin/sh';
// A longer command goes into a file: the kernel limits an argument, and `ps` shows it to everyone.
const MAX_INLINE_LENGTH = 1000;

/** A script, or a program with arguments. */
export const nativeJob: JobType = {
  describe: ({ script, program = '', args = [] }: NativeSettings) => script?.trim() ?? shellWords([program, ...args]),

  prepare: (job, launcher) =>
    launcher.prepare(
      jobProcess(job, (setting) => {
        const { argv, commandLine } = invocation(job.settings, setting);
        return { argv, env: { UNISON_JCL: commandLine.slice(0, 4095) } };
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
