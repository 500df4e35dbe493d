import { occurrenceOf, type JobId, type OccurrenceId } from '../../workload/ids.ts';
import { quote } from '../../workload/names.ts';
import {
  JOB_COMMANDS,
  OCCURRENCE_COMMANDS,
  type JobCommand,
  type OccurrenceCommand,
} from '../../workload/plan/operator-commands.ts';
import type { Job, PlanEvent } from '../../workload/plan/records.ts';
import { Problem } from '../../workload/problem.ts';
import type { Turn } from '../engine/turn.ts';

export function noSuchJob(id: string): Problem {
  return new Problem(
    'not-found',
    `There is no job with the id ${quote(id)}.`,
    `See the ids in: outrider jobs${/^\w{12}$/.test(id) ? ` --occurrence ${id}` : ''}`,
  );
}

export function noSuchOccurrence(id: string): Problem {
  return new Problem(
    'not-found',
    `There is no occurrence with the id ${quote(id)}.`,
    "An occurrence's id is the part of its jobs' ids before the dash.",
  );
}

/** Carries out an operator's command. Returns the jobs that it changed, the one named first. */
export async function commandJob(turn: Turn, command: JobCommand, id: JobId, actor: string): Promise<Job[]> {
  const { plan } = turn.state;
  await turn.open(occurrenceOf(id));
  const job = plan.findJob(id);
  if (job === undefined) throw noSuchJob(id);
  return changedJobs(turn, [id], turn.decide(JOB_COMMANDS[command](plan, job, turn.now), actor));
}

export async function commandOccurrence(
  turn: Turn,
  command: OccurrenceCommand,
  id: OccurrenceId,
  actor: string,
): Promise<Job[]> {
  if ((await turn.open(id)) === undefined) throw noSuchOccurrence(id);
  return changedJobs(turn, [], turn.decide(OCCURRENCE_COMMANDS[command](turn.state.plan, id), actor));
}

function changedJobs({ state: { plan } }: Turn, first: JobId[], events: readonly PlanEvent[]): Job[] {
  const ids = new Set([...first, ...events.flatMap((event) => ('job' in event ? [event.job.id] : []))]);
  return [...ids].map((id) => plan.job(id));
}
