import { occurrenceOf } from '../../workload/ids.ts';
import { withoutWorkstation } from '../../workload/library/stream-names.ts';
import type { Assignment } from '../../workload/plan/assignment.ts';
import type { JobValues } from '../../workload/variables/job-values.ts';
import type { AttemptContext } from '../attempts/attempt-context.ts';
import { attemptEnvironment } from '../attempts/job-environment.ts';

/** ${tws.*}, each without that prefix. Where a variable of the environment says the same, they are equal. */
export function schedulerVariables(
  assignment: Assignment,
  { priority, workstation, streamWorkstation }: JobValues,
  jobNumber: number,
  { agent, user }: Pick<AttemptContext, 'agent' | 'user'>,
): Record<string, string | undefined> {
  const { job, stream, attempt, master } = assignment;
  const env = attemptEnvironment({ ...assignment, job: { name: job.name } }, agent, jobNumber, '');
  return {
    'host.workstation': agent,
    'master.workstation': master,
    'job.name': job.name,
    'job.fqname': env.UNISON_JOB,
    'job.num': env.UNISON_JOBNUM,
    'job.date': env.TIVOLI_JOB_DATE,
    'job.ia': env.UNISON_SCHED_IA,
    'job.logon': job.user ?? user,
    'job.priority': String(priority),
    'job.promoted': 'No',
    'job.workstation': workstation ?? agent,
    'jobstream.id': occurrenceOf(attempt),
    'jobstream.name': withoutWorkstation(stream),
    'jobstream.workstation': streamWorkstation ?? workstation ?? agent,
    'plan.date': env.UNISON_SCHED_DATE,
    'plan.date.epoch': env.UNISON_SCHED_EPOCH,
    'plan.runnumber': env.UNISON_RUN,
  };
}
