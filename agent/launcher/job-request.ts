import type { ProcessCommand } from '../../jobtypes/launcher.ts';

/**
 * Encodes a job for slot.sh, which reads it as data and never evaluates it. A value's last line carries its tag
 * (`d` folder, `i` input, `a` argument, `e` variable), its earlier lines carry `+`, and a lone `.` starts the job.
 */
export function encodeJobRequest({ argv, env, stdin }: ProcessCommand, cwd: string): string {
  return [
    field('d', cwd),
    stdin === undefined ? '' : field('i', stdin),
    ...argv.map((argument) => field('a', argument)),
    // Last, because variables such as LC_ALL and CDPATH change how the shell treats the rest.
    ...Object.entries(env).map(([name, value]) => field('e', `${name}=${value}`)),
    '.\n',
  ].join('');
}

function field(tag: string, value: string): string {
  const lines = value.split('\n');
  return lines.map((line, index) => `${index === lines.length - 1 ? tag : '+'}${line}\n`).join('');
}
