import type { JobDefinition } from '../definitions/workload-schema.ts';
import { holds, parseCondition } from '../success-condition.ts';
import type { EndReport } from './attempt-reports.ts';

/** How the work itself ended, as its job type saw it. */
export type Ending =
  | { readonly kind: 'exited'; readonly code: number }
  | { readonly kind: 'signalled'; readonly signal: string }
  | { readonly kind: 'not-started' | 'denied' | 'lost' | 'passed-over'; readonly message: string };

/** Why the agent stopped a job. */
export type StopReason = 'killed' | 'timeout';

export type Outcome = Pick<EndReport, 'status' | 'returnCode' | 'signal' | 'reason' | 'message'>;

/** Decides an attempt's final status. `stopped` is set only if the stop reached the job before it ended. */
export function outcomeOf(job: JobDefinition, ending: Ending, stopped?: StopReason): Outcome {
  const codes = {
    returnCode: ending.kind === 'exited' ? ending.code : null,
    signal: ending.kind === 'signalled' ? ending.signal : null,
  };
  if (stopped !== undefined && ending.kind !== 'lost') {
    const cause = stopped === 'timeout' ? `Timed out after ${job.timeout ?? ''}` : 'Killed by an operator';
    const message = ending.kind === 'not-started' ? `${cause} before it started` : cause;
    return { ...codes, status: 'ABEND', reason: stopped, message };
  }
  switch (ending.kind) {
    case 'exited': {
      if (isSuccess(job, ending.code)) return { ...codes, status: 'SUCC', reason: 'exit', message: null };
      const unmet = job.success === undefined ? '' : `, which does not meet ${job.success.replace(/\s+/g, ' ')}`;
      return { ...codes, status: 'ABEND', reason: 'exit', message: `Return code ${ending.code}${unmet}` };
    }
    case 'signalled':
      return { ...codes, status: 'ABEND', reason: 'signal', message: `Ended by ${ending.signal}` };
    case 'not-started':
      return { ...codes, status: 'FAIL', reason: 'start-failed', message: ending.message };
    case 'passed-over':
      return { ...codes, status: 'SUCC', reason: 'exit', message: ending.message };
    case 'denied':
      return { ...codes, status: 'FAIL', reason: 'denied', message: ending.message };
    case 'lost':
      return { ...codes, status: 'LOST', reason: 'lost', message: ending.message };
  }
}

function isSuccess({ success }: JobDefinition, code: number): boolean {
  if (success === undefined) return code === 0;
  const parsed = parseCondition(success);
  return parsed.kind === 'parsed' && holds(parsed.condition, code);
}
