import { recoveryOf } from '../../workload/plan/controls.ts';
import type { JobEvent, PlanEvent } from '../../workload/plan/events.ts';
import { iso } from '../../workload/plan/job-view.ts';
import type { Plan } from '../../workload/plan/plan.ts';
import type { Job } from '../../workload/plan/records.ts';
import { isFailure } from '../../workload/plan/status.ts';
import { happeningOf } from '../engine/history.ts';
import type { Alert } from './alert.ts';

type Finding = Pick<Alert, 'kind' | 'rerun' | 'recovery'> & { readonly what: string };

/** The alert that an applied event calls for, if any. `before` is its job as it stood until then. */
export function alertFor(plan: Plan, event: PlanEvent, before: Job | undefined): Alert | undefined {
  const finding: Finding | undefined =
    'job' in event
      ? judge(plan, event, before)
      : event.type === 'occurrence.late'
        ? { kind: 'late', what: 'has not ended by its deadline' }
        : undefined;
  if (finding === undefined) return undefined;
  const [{ what, ...verdict }, { type, ...details }] = [finding, happeningOf(plan, event)];
  const { name, stream = '' } = details;
  const subject = name === undefined ? `Stream ${stream}` : `Job ${name} of stream ${stream}`;
  return { ...verdict, summary: `${subject} ${what}`, ...details };
}

function judge(plan: Plan, { type, job }: JobEvent, before: Job | undefined): Finding | undefined {
  switch (type) {
    case 'job.ended':
    case 'job.restated': {
      // An agent may confirm a loss that was declared without it, or restate a result that is known.
      const isKnown = before?.status === job.status && before.attemptCount === job.attemptCount;
      return isFailure(job.status) && !isKnown ? { ...failure(job), ...sequel(plan, job) } : undefined;
    }
    case 'job.late':
      return { kind: 'late', what: `has missed ${missedLimits(job)}` };
    case 'job.suppressed':
    case 'job.cancelled':
      // A start limit that ends a job does not mark it late first.
      return job.marks.note?.startsWith('Not started by')
        ? { kind: 'late', what: 'did not start in time, and will not run' }
        : undefined;
    case 'job.overran':
      return { kind: 'overran', what: `has run for longer than ${job.definition.maxDuration ?? 'it should'}` };
    default:
      return undefined;
  }
}

function failure({ status, attempt }: Job): Finding {
  const place = attempt ? ` on ${attempt.agent}` : '';
  if (status === 'LOST') return { kind: 'lost', what: `is LOST${place}: its outcome is unknown` };
  const cause = attempt?.reason === 'exit' ? `return code ${attempt.returnCode ?? 'unknown'}` : attempt?.reason;
  return { kind: 'failed', what: `ended ${status}${place}${cause ? ` (${cause})` : ''}` };
}

function missedLimits({ marks: { late, lateStart } }: Job): string {
  return [lateStart && 'its latest start', late && 'its deadline'].filter(Boolean).join(' and ');
}

function sequel(plan: Plan, job: Job): Pick<Alert, 'rerun' | 'recovery'> {
  const { step, retries = 0, notBefore } = job.marks;
  const { action, attempts = 1, delay } = recoveryOf(job.definition);
  const when = notBefore === undefined ? '' : ` at ${iso(notBefore)}`;
  if (step === 'rerun')
    return {
      rerun: 'yes',
      recovery: `Recovery will rerun it${delay ? when : ''} (rerun ${retries + 1} of ${attempts})`,
    };
  if (job.status === 'LOST' && plan.job(job.id).attemptCount > job.attemptCount)
    return { rerun: 'yes', recovery: 'The offline policy has rerun it on another agent' };
  if (step === 'exhausted') return { rerun: 'no', recovery: 'Recovery has no rerun left, and asks an operator' };
  if (step === 'repeat') return { rerun: 'no', recovery: `Recovery will not rerun it, but it repeats${when}` };
  if (step === undefined) return { rerun: 'no', recovery: 'Recovery will not rerun it' };
  const awaited = {
    confirmation: 'a confirmation',
    prompt: 'a reply to its prompt',
    'recovery-job': 'its recovery job',
  };
  return action === 'rerun' && job.status !== 'LOST' && job.attempt?.reason !== 'killed'
    ? { rerun: 'maybe', recovery: `Whether recovery reruns it depends on ${awaited[step]}` }
    : { rerun: 'no', recovery: `Recovery will not rerun it. It waits for ${awaited[step]}` };
}
