import { nameKey } from '../names.ts';
import type { AgentsFor } from './dispatch.ts';
import type { WaitReason } from './job-view.ts';
import { PINNED, queueOf, type Plan } from './plan.ts';
import { workstationOf, type Job } from './records.ts';
import { freesSuccessors, isOnAgent } from './status.ts';

/** Why a job has not started, or why nothing is heard of it. */
export function waitingFor(plan: Plan, job: Job, agentsFor: AgentsFor): WaitReason[] {
  if (job.status === 'READY') {
    const occurrence = plan.occurrence(job.occurrenceId);
    const [online] = agentsFor(queueOf(job, occurrence));
    return [{ kind: online ? 'slot' : 'agent', name: workstationOf(job, occurrence) }];
  }
  if (job.attempt && isOnAgent(job.status)) {
    const { agent } = job.attempt;
    const online = [...agentsFor(nameKey(agent) + PINNED)].some(({ name }) => name === agent);
    return online ? [] : [{ kind: 'agent', name: agent }];
  }
  if (job.status !== 'HOLD') return [];
  const predecessors = job.dependencies
    .map((dependency) => plan.job(dependency.job))
    .filter(({ status }) => !freesSuccessors(status))
    .map(({ id, definition, status }): WaitReason => ({ kind: 'job', id, name: definition.name, status }));
  return job.held ? [{ kind: 'operator' }, ...predecessors] : predecessors;
}
