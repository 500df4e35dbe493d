import { attemptIdOf, jobOf, occurrenceOf, type JobId } from '../../workload/ids.ts';
import { nameKey, quote } from '../../workload/names.ts';
import { attemptAfter } from '../../workload/plan/attempt-reports.ts';
import { dispatch } from '../../workload/plan/dispatch.ts';
import { attemptView, jobView, type AttemptView, type JobView } from '../../workload/plan/job-view.ts';
import type { Job } from '../../workload/plan/records.ts';
import type { Whole } from '../../workload/plan/replicas.ts';
import { waitingFor } from '../../workload/plan/waiting-for.ts';
import { Problem } from '../../workload/problem.ts';
import type { AttemptRunner } from '../attempts/attempt-runner.ts';
import type { LocalPlan } from '../plan/local-plan.ts';
import { guestView } from './guest-view.ts';

export interface LocalFilter {
  readonly statuses: readonly string[];
  readonly stream?: string;
  readonly occurrence?: string;
  readonly planned?: boolean;
  readonly after?: string;
  readonly newestFirst: boolean;
  readonly limit: number;
}

const OCCURRENCES_A_READ = 200;

/** The jobs that an agent decides, and those that the controller has sent it and that have not ended. */
export class LocalJobs {
  constructor(
    private readonly local: LocalPlan,
    private readonly runner: AttemptRunner,
  ) {}

  list(filter: LocalFilter): JobView[] {
    const { statuses, stream, occurrence, after, newestFirst, limit } = filter;
    const order = (a: string, b: string): number => (newestFirst ? -1 : 1) * compareIds(a, b);
    const isWanted = (view: JobView): boolean =>
      (statuses.length === 0 || statuses.includes(view.status)) &&
      nameKey(stream ?? view.stream) === nameKey(view.stream) &&
      (occurrence ?? view.occurrence) === view.occurrence &&
      (after === undefined || order(after, view.id) < 0);
    const found: JobView[] = [];
    for (const whole of this.#wholes(after ? occurrenceOf(after as JobId) : occurrence, newestFirst)) {
      if (found.length >= limit) break;
      if (filter.planned === (whole.occurrence.status !== 'PLAN')) continue;
      for (const view of this.#views(whole, whole.jobs)) if (isWanted(view)) found.push(view);
    }
    const guests = filter.planned ? [] : this.#guests().filter(isWanted);
    return [...found, ...guests].sort((a, b) => order(a.id, b.id)).slice(0, limit);
  }

  view(id: JobId): JobView {
    const whole = this.#whole(id);
    const [view] = whole
      ? this.#views(
          whole,
          whole.jobs.filter((job) => job.id === id),
        )
      : [];
    const found = view ?? this.#guests().find((guest) => guest.id === id);
    if (found) return found;
    throw new Problem(
      'not-found',
      `This agent has no job with the id ${quote(id)}.`,
      'See the ids in: outrider jobs --local',
    );
  }

  attempts(id: JobId): AttemptView[] {
    const { agent, host } = { ...this.view(id), agent: this.local.name };
    const job = this.ownJob(id);
    return Array.from({ length: job?.attemptCount ?? 0 }, (_, index) => {
      if (job === undefined || job.attempt?.number === index + 1) return job?.attempt ?? [];
      const { attempt } = dispatch({ ...job, attemptCount: index }, { name: agent, host: host ?? '', slots: 0 }, 0).job;
      const ended = this.local.journal.findEnded(attemptIdOf(id, index + 1));
      return (attempt && ended && attemptAfter(attempt, ended.result, 0)) ?? [];
    })
      .flat()
      .map(attemptView);
  }

  ownJob(id: JobId): Job | undefined {
    return this.#whole(id)?.jobs.find((job) => job.id === id && this.local.plan.decides(job));
  }

  #whole(id: JobId): Whole | undefined {
    const { plan, journal } = this.local;
    const occurrence = plan.findOccurrence(occurrenceOf(id));
    return occurrence ? { occurrence, jobs: plan.jobsOf(occurrence.id) } : journal.plan.find(occurrenceOf(id));
  }

  *#wholes(first: string | undefined, newestFirst: boolean): Generator<Whole> {
    for (let [from, skip] = [first, 0]; ; skip = 1) {
      const ids = this.local.journal.plan.page(from, newestFirst, OCCURRENCES_A_READ);
      for (const id of ids.slice(skip)) yield* [this.#whole(id as string as JobId) ?? []].flat();
      if (ids.length < OCCURRENCES_A_READ) return;
      from = ids.at(-1);
    }
  }

  #views({ occurrence }: Whole, jobs: readonly Job[]): JobView[] {
    const { plan, agentsFor, clock } = this.local;
    const reasons = (job: Job): JobView['waitingFor'] =>
      plan.findJob(job.id) ? waitingFor(plan, job, agentsFor, clock.now()) : [];
    return jobs.filter((job) => plan.decides(job)).map((job) => jobView(occurrence, job, reasons(job)));
  }

  #guests(): JobView[] {
    const { plan, name } = this.local;
    const isOwn = (job: Job | undefined): boolean => job !== undefined && plan.decides(job);
    return this.runner
      .openRuns()
      .flatMap((run) => (isOwn(plan.findJob(jobOf(run.attempt.assignment.attempt))) ? [] : guestView(run, name)));
  }
}

function compareIds(a: string, b: string): number {
  const [[first = '', position], [second = '', other]] = [a.split('-'), b.split('-')];
  return first === second ? Number(position) - Number(other) : first < second ? -1 : 1;
}
