import { nameKey } from '../names.ts';
import type { AgentsFor } from './dispatch.ts';
import type { WaitReason } from './job-view.ts';
import { ANY_AGENT, type Plan } from './plan.ts';
import { workstationOf, type Job } from './records.ts';
import { freesSuccessors } from './status.ts';

/** Why a job has not started; empty once it has been handed to an agent. */
export function waitingFor(plan: Plan, job: Job, agentsFor: AgentsFor): WaitReason[] {
  if (job.status === 'READY') {
    const workstation = workstationOf(job, plan.occurrence(job.occurrenceId));
    const [online] = agentsFor(nameKey(workstation ?? ANY_AGENT));
    return [{ kind: online ? 'slot' : 'agent', name: workstation }];
  }
  if (job.status !== 'HOLD') return [];
  const predecessors = job.dependencies
    .map((dependency) => plan.job(dependency.job))
    .filter(({ status }) => !freesSuccessors(status))
    .map(({ id, definition, status }): WaitReason => ({ kind: 'job', id, name: definition.name, status }));
  return job.held ? [{ kind: 'operator' }, ...predecessors] : predecessors;
}
