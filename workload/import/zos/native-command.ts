import { quote } from '../../names.ts';
import { shellWords } from '../../shell-words.ts';
import { textOf, type Line } from '../../tailoring/lines.ts';
import type { Keywords } from './keywords.ts';
import type { JobKeys } from './report.ts';

const POSIX_SHELL = /^#!\s*(?:\S*\/env\s+|\S*\/)?(?:ba|da|k|z)?sh(?:93)?(?:\s|$)/;

/** The script or program of a member with no JOBTYPE, with its arguments and output files. */
export function nativeCommand(lines: readonly Line[], keywords: Keywords): JobKeys {
  const args = keywords.series('PARM').map(({ value }) => value);
  const redirection = redirectionOf(keywords.text('STDOUTPUT'), keywords.text('STDERROR'));
  if (keywords.choice('JOBCMD', ['SCRIPT', 'EXECUTABLE']) === 'EXECUTABLE') {
    const program = programIn(lines, keywords);
    if (redirection) return { run: `exec ${shellWords([program, ...args])} ${redirection}` };
    return { with: args.length === 0 ? { program } : { program, args } };
  }
  const script = redirection ? redirected(textOf(lines), redirection) : textOf(lines);
  return args.length === 0 ? { run: script } : { with: { script, args } };
}

function programIn([first, second]: readonly Line[], { report }: Keywords): string {
  const program = first?.text.trim() ?? '';
  if (second) report.error(second.number, 'JOBCMD(EXECUTABLE) takes one line, the path; for more use JOBCMD(SCRIPT)');
  else if (first && /\s/.test(program))
    report.warn(
      first.number,
      `all of ${quote(program)} is taken as the path; give arguments as PARM1, PARM2 and so on`,
    );
  return program;
}

function redirectionOf(output: string | undefined, errors: string | undefined): string {
  const words = output === undefined ? [] : [`>${shellWords([output])}`];
  // Opened twice, the file would have each stream write over the other.
  if (errors !== undefined) words.push(errors === output ? '2>&1' : `2>${shellWords([errors])}`);
  return words.join(' ');
}

function redirected(script: string, redirection: string): string {
  // Bash, unlike sh, goes on after a redirection fails.
  const line = `exec ${redirection} || exit`;
  if (!script.startsWith('#!')) return `${line}\n${script}`;
  const [first = '', ...rest] = script.split('\n');
  if (POSIX_SHELL.test(first)) return [first, line, ...rest].join('\n');
  const longest = rest.reduce((most, text) => Math.max(most, text.startsWith('END_OF_SCRIPT') ? text.length : 0), 0);
  const marker = 'END_OF_SCRIPT'.padEnd(longest + 1, '_');
  return [
    line,
    'script=$(mktemp) || exit',
    `trap 'rm -f "$script"' EXIT`,
    `cat >"$script" <<'${marker}' || exit`,
    script,
    marker,
    `${shellWords(first.slice(2).trim().split(/\s+/))} "$script" "$@"`,
  ].join('\n');
}
