import { quote } from '../names.ts';
import { Problem } from '../problem.ts';
import { giveUpOn } from './attempt-reports.ts';
import { isNop, priorityOf, promptOf, recoveryOf } from './controls.ts';
import type { JobEvent } from './events.ts';
import { marked, MAX_REPLY_LENGTH, type Job, type Marks, type Occurrence } from './records.ts';
import { approved, confirmed, reset } from './recovery.ts';
import { isFailure, isFinal, isOnAgent, isWaiting } from './status.ts';

export interface CommandContext {
  readonly occurrence: Occurrence;
  readonly now: number;
  /** Whose jobs a command on a whole occurrence is for. */
  readonly decider?: string;
  /** For `confirm` a status, for `reply` yes, no or an inquiry's reply, for `priority` a number, for `nop` whether it is on. */
  readonly value?: string | number | boolean;
}

/** What an operator can do to one job. Each returns what happened, or throws a Problem that says why not. */
export const JOB_COMMANDS = {
  kill,
  abandon,
  cancel,
  hold,
  release,
  waive,
  rerun,
  nop,
  priority,
  confirm,
  reply,
} satisfies Record<string, (job: Job, context: CommandContext) => JobEvent[]>;
export type JobCommand = keyof typeof JOB_COMMANDS;

/** The question that a job has for an operator, if any. */
export function questionOf(job: Job): { name?: string; text: string } | undefined {
  const { status, definition, marks, attemptCount } = job;
  const inquiry = inquiryOf(job);
  if (inquiry) return inquiry.reply === undefined ? { text: inquiry.text } : undefined;
  if (marks.step === 'prompt') return { text: recoveryOf(definition).prompt ?? '' };
  if (marks.step === 'exhausted')
    return { text: `${definition.name} failed on attempt ${attemptCount}. Run it again?` };
  return isWaiting(status) && marks.reply !== 'yes' ? promptOf(definition) : undefined;
}

/** What a running job has asked, with the reply if there is one. */
export function inquiryOf({ status, marks: { inquiry }, attempt }: Job): Marks['inquiry'] {
  return isOnAgent(status) && inquiry?.attempt === attempt?.id ? inquiry : undefined;
}

function kill(job: Job): JobEvent[] {
  if (isWaiting(job.status))
    refuse(
      job,
      'has not started',
      `"outrider hold" keeps it from starting; "outrider cancel" drops it and frees its successors.`,
    );
  if (isFinal(job.status)) refuse(job, 'has already ended', 'There is nothing to kill.');
  return [{ type: 'job.kill-requested', job }];
}

/** For a job whose agent may never return. If it does, the kill reaches it and the true result replaces LOST. */
function abandon(job: Job, { now }: CommandContext): JobEvent[] {
  return [...kill(job), ...giveUpOn(job, 'Abandoned by an operator', now)];
}

function cancel(job: Job): JobEvent[] {
  requireWaiting(job);
  return [{ type: 'job.cancelled', job: marked({ ...job, held: false }, { contends: undefined }, 'CANCL') }];
}

function hold(job: Job): JobEvent[] {
  requireWaiting(job);
  return job.held ? [] : [{ type: 'job.held', job: marked({ ...job, held: true }, { contends: undefined }, 'HOLD') }];
}

function release(job: Job): JobEvent[] {
  if (!job.held) refuse(job, 'has no hold to release', `To see what it waits for: outrider why ${job.id}`);
  return [
    {
      type: 'job.released',
      job: marked({ ...job, held: false }, { note: isWaiting(job.status) ? undefined : job.marks.note }),
    },
  ];
}

/** Its predecessors, its earliest start and any delay no longer count. A prompt and its resources still do. */
function waive(job: Job): JobEvent[] {
  requireWaiting(job);
  return [{ type: 'job.released', job: marked({ ...job, held: false }, { released: true, notBefore: undefined }) }];
}

function rerun(job: Job): JobEvent[] {
  if (isWaiting(job.status)) refuse(job, 'has not run yet', 'Rerun the job that it waits for, if that has failed.');
  if (isOnAgent(job.status))
    refuse(job, 'has not ended', 'Wait, or kill it. If its agent is gone for good, abandon it.');
  if (job.marks.step === 'recovery-job')
    refuse(job, 'is being recovered', 'Wait for its recovery job, or cancel that.');
  // A false condition would only suppress it again, and the operator has asked for this very job.
  const released = job.marks.released ?? (job.marks.suppressed === 'condition' || undefined);
  return [{ type: 'job.reset', job: reset(job, { insisted: true, released }) }];
}

function nop(job: Job, { value = true }: CommandContext): JobEvent[] {
  requireWaiting(job);
  return isNop(job) === value ? [] : [{ type: 'job.changed', job: marked(job, { nop: value === true }) }];
}

function priority(job: Job, { value }: CommandContext): JobEvent[] {
  requireWaiting(job);
  return priorityOf(job) === value ? [] : [{ type: 'job.changed', job: marked(job, { priority: Number(value) }) }];
}

/** Gives the result that a job waits for, or overrules one. The attempt keeps the true result. */
function confirm(job: Job, { value, occurrence, now }: CommandContext): JobEvent[] {
  if (!isFinal(job.status)) refuse(job, 'has not ended', `To go on without running it: outrider nop ${job.id}`);
  const status = value === 'ABEND' ? 'ABEND' : 'SUCC';
  const wasAsked = job.marks.step === 'confirmation';
  if (!wasAsked && status === job.status && job.marks.step === undefined) return [];
  const marks = { confirmed: true, step: undefined, accepted: undefined, suppressed: undefined };
  const done = marked(job, { ...marks, note: `Confirmed as ${status} by an operator` }, status);
  return [{ type: 'job.confirmed', job: wasAsked ? confirmed(done, occurrence, now) : done }];
}

/** No leaves a waiting job waiting, for a yes later. After a failure, it ends the recovery. */
function reply(job: Job, { value, occurrence, now }: CommandContext): JobEvent[] {
  if (questionOf(job) === undefined) refuse(job, 'has no open prompt', 'See the open ones with: outrider prompts');
  const [inquiry, text] = [inquiryOf(job), String(value ?? '')];
  if (inquiry && text !== '' && text.length <= MAX_REPLY_LENGTH)
    return [{ type: 'job.replied', job: marked(job, { inquiry: { ...inquiry, reply: text } }) }];
  const answer = text.toLowerCase();
  if (inquiry || (answer !== 'yes' && answer !== 'no')) {
    const remedy = inquiry ? `It must have from 1 to ${MAX_REPLY_LENGTH} characters.` : 'It must be yes or no.';
    throw new Problem('invalid', `${quote(text)} is no answer to that question.`, remedy);
  }
  if (!isFailure(job.status)) return [{ type: 'job.replied', job: marked(job, { reply: answer }) }];
  if (answer === 'no') return [{ type: 'job.replied', job: marked(job, { step: undefined }) }];
  const next =
    job.marks.step === 'prompt' ? approved(job, occurrence, now) : marked(job, { step: 'rerun', notBefore: undefined });
  return [{ type: 'job.replied', job: next }];
}

function requireWaiting(job: Job): void {
  if (isOnAgent(job.status)) refuse(job, 'is already on its agent', `To stop it: outrider kill ${job.id}`);
  if (isFinal(job.status)) refuse(job, 'has already ended', `To run it again: outrider rerun ${job.id}`);
}

export function refuse(job: Job, cause: string, remedy: string): never {
  throw new Problem('conflict', `Job ${job.definition.name} (${job.id}) ${cause}: it is ${job.status}.`, remedy);
}
