import { Problem } from '../problem.ts';
import type { PlanEvent } from './events.ts';
import { gateEvent } from './gate.ts';
import { JOB_COMMANDS, type CommandContext } from './job-commands.ts';
import type { Plan } from './plan.ts';
import { marked, type Job, type Occurrence } from './records.ts';
import { isOnAgent, isWaiting } from './status.ts';

/** What an operator can do to a whole occurrence. Each decider carries it out on its own jobs. */
export const OCCURRENCE_COMMANDS = { cancel, kill, hold, release, waive, reply } satisfies Record<
  string,
  (plan: Plan, context: CommandContext) => PlanEvent[]
>;
export type OccurrenceCommand = keyof typeof OCCURRENCE_COMMANDS;

export function asksToStart({ stream, gate }: Occurrence): boolean {
  return stream.prompt !== undefined && gate.reply !== 'yes' && (gate.phase === 'planned' || gate.phase === 'due');
}

/** All jobs that wait, together, so that none frees another. What is running ends, and nothing follows from it. */
function cancel(plan: Plan, context: CommandContext): PlanEvent[] {
  return ownJobs(plan, context).flatMap((job): PlanEvent[] => {
    if (isWaiting(job.status)) return JOB_COMMANDS.cancel(job);
    const hasSequel = isOnAgent(job.status) ? (job.definition.recovery ?? job.definition.every) : job.marks.step;
    if (hasSequel === undefined || hasSequel === 'confirmation') return [];
    return [{ type: 'job.changed', job: marked(job, { step: undefined, lastRun: true }) }];
  });
}

function kill(plan: Plan, context: CommandContext): PlanEvent[] {
  const kills = ownJobs(plan, context).flatMap((job) => (isOnAgent(job.status) ? JOB_COMMANDS.kill(job) : []));
  return [...kills, ...cancel(plan, context)];
}

function hold(plan: Plan, context: CommandContext): PlanEvent[] {
  return ownJobs(plan, context).flatMap((job) => (isWaiting(job.status) ? JOB_COMMANDS.hold(job) : []));
}

function release(plan: Plan, context: CommandContext): PlanEvent[] {
  return ownJobs(plan, context).flatMap((job) => (job.held ? JOB_COMMANDS.release(job) : []));
}

/** The stream's own predecessors, earliest start and overlap no longer count. Its jobs keep theirs. */
function waive(plan: Plan, context: CommandContext): PlanEvent[] {
  const { occurrence } = context;
  const events = plan.decidesGate(occurrence) ? [gateEvent('occurrence.released', occurrence, { released: true })] : [];
  return [...events, ...release(plan, context)];
}

function reply(plan: Plan, { occurrence, value }: CommandContext): PlanEvent[] {
  if (asksToStart(occurrence) && !plan.decidesGate(occurrence)) return [];
  if (asksToStart(occurrence))
    return [gateEvent('occurrence.replied', occurrence, { reply: value === 'yes' ? 'yes' : 'no' })];
  throw new Problem(
    'conflict',
    `Occurrence ${occurrence.id} has no open prompt.`,
    'See the open ones with: outrider prompts',
  );
}

function ownJobs(plan: Plan, { occurrence, decider }: CommandContext): Job[] {
  return plan.jobsOf(occurrence.id).filter(({ terms }) => terms.decider === decider);
}
