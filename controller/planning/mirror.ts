import type { PlanReport } from '../../controller-link/link/plan-messages.ts';
import { occurrenceOf, plannedIdOf } from '../../workload/ids.ts';
import type { Plan } from '../../workload/plan/plan.ts';
import type { Job } from '../../workload/plan/records.ts';
import { jobNamed } from '../../workload/plan/references.ts';
import { takeGateUpdate, takeUpdate, type JobUpdate } from '../../workload/plan/replicas.ts';
import { plannedOccurrence } from '../../workload/plan/schedule.ts';
import { FILE_TRIGGER, triggeredOccurrence } from '../../workload/plan/triggered.ts';
import { Problem } from '../../workload/problem.ts';
import type { Turn } from '../engine/turn.ts';
import { freeInstant } from '../work/submission.ts';
import { closePending } from './pending.ts';
import { takeReplacement, takeYield } from './schedules.ts';

type Of<Type> = Extract<PlanReport, { type: Type }>;

/** Takes a fault-tolerant agent's word on what it has decided. Returns false if that was not its to decide. */
export async function mirror(turn: Turn, agent: string, report: PlanReport): Promise<boolean> {
  switch (report.type) {
    case 'job':
      return mirrorJob(turn, agent, report);
    case 'gate':
    case 'withdrawn':
      return mirrorOccurrence(turn, agent, report);
    case 'planned':
      return mirrorPlanning(turn, agent, report);
    case 'submitted':
      return mirrorSubmission(turn, agent, report);
    case 'scheduled':
      return mirrorSchedule(turn, agent, report);
    case 'yielded':
      await takeYield(turn, agent, report.stream, report.through);
      return true;
    case 'answer': {
      const order = turn.state.orders.get(report.id);
      if (order?.agent === agent && order.stream_key === null) closePending(turn, order, report.refusal);
      return true;
    }
  }
}

async function mirrorJob(turn: Turn, agent: string, report: Of<'job'>): Promise<boolean> {
  const { plan, orders } = turn.state;
  if (plan.findJob(report.id) === undefined) await turn.open(occurrenceOf(report.id));
  const [job, update] = placed(plan, report);
  const event = job?.terms.decider === agent && (report.attempt?.agent ?? agent) === agent && takeUpdate(job, update);
  const actor = report.by === 'local' ? `a user on ${agent}` : orders.get(report.by ?? '')?.actor;
  if (event) turn.mirror(event, agent, actor);
  return Boolean(event) && update === report;
}

/** After a restore, the agent's run may be of a later definition, which has the job in another position. */
function placed(plan: Plan, update: JobUpdate): [Job | undefined, JobUpdate] {
  const [id, job] = [occurrenceOf(update.id), plan.findJob(update.id)];
  if (job?.definition.name === update.name || plan.findOccurrence(id) === undefined) return [job, update];
  const note = `Its agent has it as ${update.id}, by another definition; any log is in that agent's stdlist`;
  return [
    jobNamed(plan.occurrenceEntry(id), update.name)?.job,
    { ...update, attempt: null, marks: { ...update.marks, note } },
  ];
}

async function mirrorOccurrence(turn: Turn, agent: string, report: Of<'gate' | 'withdrawn'>): Promise<boolean> {
  const occurrence = await turn.open(report.occurrence);
  if (occurrence?.terms.keeper !== agent) return false;
  if (report.type === 'gate') turn.mirror(takeGateUpdate(occurrence, report), agent);
  else if (occurrence.gate.phase !== 'planned') return false;
  else turn.mirror({ type: 'occurrence.withdrawn', occurrence, message: report.message }, agent);
  return true;
}

// The occurrence is made from the controller's own copy of the schedule, so an agent cannot add jobs to the plan.
async function mirrorPlanning(turn: Turn, agent: string, report: Of<'planned'>): Promise<boolean> {
  const { stream, version, run, plannedAt, edits } = report;
  const schedule = turn.state.plan.schedules.get(stream);
  if (schedule?.deciders.keeper !== agent || schedule.version !== version || run.at % 1000 !== 0) return false;
  if ((await turn.open(plannedIdOf(stream, run.at))) === undefined)
    turn.mirror(plannedOccurrence(schedule, run, plannedAt, edits), agent);
  return true;
}

async function mirrorSubmission(turn: Turn, agent: string, report: Of<'submitted'>): Promise<boolean> {
  const { stream, version, key, at } = report;
  const schedule = turn.state.plan.schedules.get(stream);
  if (schedule?.deciders.keeper !== agent || schedule.version !== version || !schedule.definition.triggers)
    return false;
  if ((await turn.open(plannedIdOf(key, at))) !== undefined) return true;
  try {
    turn.mirror(
      triggeredOccurrence(schedule, report, at, await freeInstant(await turn.store(), stream, at)),
      agent,
      FILE_TRIGGER,
    );
    return true;
  } catch (error) {
    if (error instanceof Problem) return false;
    throw error;
  }
}

async function mirrorSchedule(turn: Turn, agent: string, report: Of<'scheduled'>): Promise<boolean> {
  const { event: type, stream, version, next, message } = report;
  const handover = turn.state.handovers.get(stream);
  const isAwaited = type === 'schedule.set' && handover?.kind === 'replacing' && handover.schedule.version === version;
  const schedule = isAwaited ? handover.schedule : turn.state.plan.schedules.get(stream);
  if (schedule?.deciders.keeper !== agent || schedule.version !== version) return false;
  turn.mirror({ type, schedule: { ...schedule, next }, message }, agent);
  if (isAwaited) await takeReplacement(turn, stream);
  return true;
}
