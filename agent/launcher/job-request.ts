import type { ProcessCommand } from '../../jobtypes/launcher.ts';

/** A job for slot.sh, in two parts. A slot keeps the first for its next job, since a shell reads a byte at a time. */
export interface JobRequest {
  readonly usual: string;
  readonly rest: string;
}

/**
 * slot.sh reads this as data and never evaluates it. A value's last line carries its tag (`d` folder, `i` input,
 * `a` argument, `e` variable), its earlier lines carry `+`, and a lone `.` starts the job. `c` drops the kept arguments.
 */
export function encodeJobRequest({ argv, env, stdin, usualLength = 0 }: ProcessCommand, cwd: string): JobRequest {
  const fields = argv.map((argument) => field('a', argument));
  const rest = [
    ...fields.splice(usualLength),
    field('d', cwd),
    stdin === undefined ? '' : field('i', stdin),
    // Last, because variables such as LC_ALL and CDPATH change how the shell treats the rest.
    ...Object.entries(env).map(([name, value]) => field('e', `${name}=${value}`)),
    '.\n',
  ];
  return { usual: fields.join(''), rest: rest.join('') };
}

function field(tag: string, value: string): string {
  if (!value.includes('\n')) return `${tag}${value}\n`;
  const lines = value.split('\n');
  return lines.map((line, index) => `${index === lines.length - 1 ? tag : '+'}${line}\n`).join('');
}
