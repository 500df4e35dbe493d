import { statSync } from 'node:fs';
import { delimiter, extname, resolve } from 'node:path';
import { POWERSHELL_FLAGS } from '../../jobtypes/native/windows-invocation.ts';
import type { KeeperOrder } from './keeper-files.ts';

const RUNNABLE = ['.com', '.exe', '.bat', '.cmd', '.ps1'];

/** How Windows has to be asked to run a program. Throws if it is not there. */
export function windowsCommand({ argv: [name = '', ...args], env, cwd }: Pick<KeeperOrder, 'argv' | 'env' | 'cwd'>): {
  program: string;
  args: string[];
  verbatim?: boolean;
} {
  const variable = (wanted: string): string | undefined =>
    Object.entries(env).findLast(([key]) => key.toUpperCase() === wanted)?.[1];
  const folders = /[/\\]/.test(name) ? ['.'] : (variable('PATH') ?? '').split(delimiter).filter(Boolean);
  const endings = RUNNABLE.includes(extname(name).toLowerCase()) ? [''] : RUNNABLE;
  const program = folders
    .flatMap((folder) => endings.map((ending) => resolve(cwd, folder.replaceAll('"', ''), name + ending)))
    .find((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
  if (program === undefined)
    throw new Error(`Cannot run ${name}: not found${/[/\\]/.test(name) ? '' : " on the job's PATH"}`);
  const kind = extname(program).toLowerCase();
  if (kind === '.ps1') return windowsCommand({ argv: ['powershell', ...POWERSHELL_FLAGS, program, ...args], env, cwd });
  if (kind !== '.bat' && kind !== '.cmd') return { program, args };
  // cmd reads its line as commands, and has no way to quote these.
  const odd = [program, ...args].find((text) => /["%\r\n]/.test(text));
  if (odd !== undefined)
    throw new Error(
      `Cannot pass ${JSON.stringify(odd)} to a batch file: it has a quote, a % or a line break. Use a variable`,
    );
  const line = [program, ...args].map((text) => (/^[\w.:/\\-]+$/.test(text) ? text : `"${text}"`)).join(' ');
  return { program: variable('COMSPEC') ?? 'cmd.exe', args: ['/d', '/v:off', '/s', '/c', `"${line}"`], verbatim: true };
}
