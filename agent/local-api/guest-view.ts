import { hostname } from 'node:os';
import { jobOf, occurrenceOf } from '../../workload/ids.ts';
import { dispatch } from '../../workload/plan/dispatch.ts';
import { jobView, type JobView } from '../../workload/plan/job-view.ts';
import { newOccurrence } from '../../workload/plan/new-occurrence.ts';
import type { AttemptRun } from '../attempts/attempt-run.ts';

/** Shows an attempt that the controller has sent. All that the agent knows of its job is the assignment. */
export function guestView({ attempt: { assignment }, began: start, progress }: AttemptRun, agent: string): JobView[] {
  const { attempt: id, position, stream, scheduledAt, submittedAt } = assignment;
  const origin = {
    id: occurrenceOf(id),
    definitionId: null,
    key: null,
    scheduledAt,
    submittedAt,
    submittedBy: '',
    zone: 'UTC',
  };
  const { occurrence, jobs } = newOccurrence({ name: stream, jobs: [assignment.job] }, origin);
  return jobs.map((blank) => {
    const waiting = { ...blank, id: jobOf(id), position, attemptCount: Number(id.split('.')[1]) - 1 };
    const { job } = dispatch(waiting, { name: agent, host: hostname(), slots: 0 }, submittedAt);
    if (start === undefined || job.attempt === null)
      return jobView(occurrence, progress?.queued ? { ...job, status: 'WAIT' } : job, []);
    return jobView(
      occurrence,
      { ...job, status: 'EXEC', attempt: { ...job.attempt, startedAt: start.at, pid: start.pid } },
      [],
    );
  });
}
