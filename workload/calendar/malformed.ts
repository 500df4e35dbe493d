import { Problem } from '../problem.ts';

/** For text in a run cycle that cannot be read. The message holds its own remedy, as a finding's does. */
export function malformed(message: string): Problem {
  return new Problem('invalid', message, 'Correct the run cycle.');
}
