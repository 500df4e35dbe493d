import type { JobDefinition } from '../../definitions/workload-schema.ts';
import { withoutUnset } from '../ibm-job-types.ts';
import type { CronVariables } from './cron-variables.ts';

/** What cron would run for an entry's command. */
export function cronJob(text: string, user: string | undefined, { env }: CronVariables): Omit<JobDefinition, 'name'> {
  const [command = '', ...input] = splitAtPercents(text);
  const { SHELL: shell = '', HOME: home = '' } = env ?? {};
  const stdin = input.join('\n');
  return withoutUnset({
    ...(shell === '' || shell === '/bin/sh'
      ? { run: command.trimEnd() }
      : { with: { program: shell, args: ['-c', command.trimEnd()] } }),
    user,
    cwd: home === '' ? undefined : home,
    env,
    // Cron ends the last line if the entry does not.
    stdin: stdin === '' ? undefined : stdin.replace(/(?<!\n)$/, '\n'),
  });
}

/** The command, then the lines of its input. A backslash protects the next character, and is removed only before a %. */
export function splitAtPercents(text: string): string[] {
  const parts = [];
  let part = '';
  for (const [token] of text.matchAll(/[^\\%]+|\\.?|%/gs)) {
    if (token === '%') parts.push(part);
    part = token === '%' ? '' : part + (token === '\\%' ? '%' : token);
  }
  return [...parts, part];
}
