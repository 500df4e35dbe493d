import type { Ending } from '../../workload/plan/outcome.ts';

// Every exit code may be the remote command's own. So with one from 128 up, which could also be a signal or a failure
// of the worker, the worker says in the log what it knows. Without that, the outcome is unknown.

export const FIRST_AMBIGUOUS_CODE = 128;
/** As with ssh. */
export const OWN_FAILURE = 255;

export const NOT_SENT = 'The command was not run.';
export const ENDED = 'The remote command ended with';
export const UNKNOWN = 'The remote outcome is unknown: the command may have run, or may still be running.';

/** `tail` is the end of the worker's output. */
export function judgeEnding(ending: Ending, tail: string): Ending {
  const isAmbiguous = (ending.kind === 'exited' && ending.code >= FIRST_AMBIGUOUS_CODE) || ending.kind === 'signalled';
  if (!isAmbiguous) return ending;
  const [notSent, ended] = [tail.lastIndexOf(NOT_SENT), tail.lastIndexOf(ENDED)];
  if (Math.max(notSent, ended) > tail.lastIndexOf(UNKNOWN)) return ending;
  // The worker catches SIGTERM from before it sends the command.
  if (ending.kind === 'signalled' && ending.signal === 'SIGTERM') return ending;
  return { kind: 'lost', message: `${UNKNOWN} Look on the server before you rerun the job.` };
}
