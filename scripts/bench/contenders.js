import { Command } from '../../test/support/command.js';

// As a job gets: a large environment would slow every exec.
const env = { PATH: '/bin:/usr/bin' };

export const IN_A_SHELL = { with: { program: '/bin/sh', args: ['-c', '/bin/true'] } };

/** From the submission until the last result is committed on the controller. */
export async function throughOutrider(site, jobs, stream) {
  const [{ occurrence }] = await site.submit(jobs, stream);
  let status;
  do ({ status } = await site.api('GET', `/occurrences/${occurrence}?wait=30`));
  while (status === 'WAIT' || status === 'EXEC');
  if (status !== 'SUCC') throw new Error(`The jobs ended as ${status}`);
  return occurrence;
}

export function throughXargs(count, slots, argv) {
  return toItsEnd(['xargs', `-P${slots}`, '-n1', ...argv], { input: 'x\n'.repeat(count) });
}

export async function toItsEnd(argv, options) {
  const { code, stderr } = await new Command(argv, { env, ...options }).ended;
  if (code !== 0) throw new Error(`${argv.join(' ')} failed: ${stderr}`);
}
