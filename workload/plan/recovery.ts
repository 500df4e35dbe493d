import { parseDuration } from '../duration.ts';
import { recoveryOf } from './controls.ts';
import type { JobEntry } from './entries.ts';
import type { JobEvent } from './events.ts';
import type { Plan } from './plan.ts';
import { marked, type Job, type Marks, type Occurrence } from './records.ts';
import { allStartLimits } from './time-limits.ts';
import { isSettled } from './verdict.ts';

// What follows an attempt, in this order: confirmation, a prompt, a recovery job, the recovery action, a repeat.

/** Marks a job that has just ended with its next step, so that its successors never see a result that is not final. */
export function concluded(job: Job, occurrence: Occurrence, now: number): Job {
  const { confirm, recovery, every } = job.definition;
  if (confirm) return marked(job, { step: 'confirmation' });
  return recovery === undefined && every === undefined ? job : confirmed(job, occurrence, now);
}

/** An unknown outcome and a kill are for an operator to judge: neither is recovered or repeated. */
export function confirmed(job: Job, occurrence: Occurrence, now: number): Job {
  if (job.status === 'LOST' || job.attempt?.reason === 'killed' || job.marks.lastRun)
    return marked(job, { step: undefined });
  if (job.status === 'SUCC') return finished(job, occurrence, now);
  const { action, attempts = 1, prompt } = recoveryOf(job.definition);
  if (action === 'rerun' && ((job.marks.retries ?? 0) >= attempts || retryAt(job, now) >= killAt(job))) {
    const next = finished(job, occurrence, now);
    return next.marks.step ? next : marked(job, { step: 'exhausted' });
  }
  return prompt === undefined ? approved(job, occurrence, now) : marked(job, { step: 'prompt' });
}

/** After a yes to the recovery prompt, or where there is none. */
export function approved(job: Job, occurrence: Occurrence, now: number): Job {
  return job.terms.recoveredBy ? marked(job, { step: 'recovery-job' }) : acted(job, undefined, occurrence, now);
}

/** A job and its recovery job may have different deciders, so each only ever reads the other. */
export function reviewRecovery(plan: Plan, { job, parent }: JobEntry, now: number): JobEvent | undefined {
  const { step, round = 0, retries = 0, notBefore, firstStart } = job.marks;
  const { recovers, recoveredBy } = job.terms;
  if (step === 'rerun') return { type: 'job.reset', job: reset(job, { retries: retries + 1, notBefore, firstStart }) };
  if (step === 'repeat') return { type: 'job.reset', job: reset(job, { notBefore, firstStart }) };
  const failed = recovers && plan.job(recovers);
  if (failed?.marks.step === 'recovery-job' && failed.attemptCount > round) {
    return { type: 'job.reset', job: reset(job, { round: failed.attemptCount, insisted: true }) };
  }
  const helper = recoveredBy && plan.job(recoveredBy);
  if (step !== 'recovery-job' || helper?.marks.round !== job.attemptCount || !isSettled(helper)) return undefined;
  return { type: 'job.recovered', job: acted(job, helper.status === 'SUCC', parent.occurrence, now) };
}

/** The job, waiting for another attempt. It keeps what operators have set, and the marks that are given. */
export function reset(job: Job, marks: Marks): Job {
  const { nop, priority, released, reply, late, insisted, round, wave, awaits } = job.marks;
  const kept = { nop, priority, released, reply, late, insisted, round, wave, awaits };
  return { ...job, status: 'HOLD', attempt: null, marks: { ...kept, ...marks } };
}

/** `helped`: whether the recovery job succeeded, if there is one. */
function acted(job: Job, helped: boolean | undefined, occurrence: Occurrence, now: number): Job {
  const { action = 'stop' } = recoveryOf(job.definition);
  if (action === 'rerun' && helped !== false) {
    return marked(job, { step: 'rerun', notBefore: retryAt(job, now), firstStart: firstStartOf(job, now) });
  }
  const accepted = action === 'continue' || helped === true || undefined;
  return finished(marked(job, { accepted }), occurrence, now);
}

function finished(job: Job, occurrence: Occurrence, now: number): Job {
  const { every } = job.definition;
  if (every === undefined) return marked(job, { step: undefined });
  const [intervalMs, firstStart] = [parseDuration(every), firstStartOf(job, now)];
  const origin = job.terms.earliest ?? firstStart;
  // Past the last repeat as well, in case the clock has stepped back.
  const after = Math.max(now, job.marks.notBefore ?? origin);
  const notBefore = origin + (Math.floor((after - origin) / intervalMs) + 1) * intervalMs;
  const last = allStartLimits(job, occurrence)[0]?.at ?? occurrence.terms.dayEnd;
  return notBefore < last ? marked(job, { step: 'repeat', notBefore, firstStart }) : marked(job, { step: undefined });
}

function firstStartOf({ marks, attempt }: Job, now: number): number {
  return marks.firstStart ?? attempt?.startedAt ?? now;
}

function retryAt({ definition }: Job, now: number): number {
  return now + parseDuration(recoveryOf(definition).delay ?? '0s');
}

function killAt({ definition, terms }: Job): number {
  return (definition.onDeadline === 'kill' ? terms.deadline : undefined) ?? Infinity;
}
