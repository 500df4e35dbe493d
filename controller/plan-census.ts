import type { JobId } from '../workload/ids.ts';
import { questionOf } from '../workload/plan/job-commands.ts';
import { asksToStart } from '../workload/plan/occurrence-commands.ts';
import type { Plan } from '../workload/plan/plan.ts';
import { isActive, isFinal, JOB_STATUSES, type JobStatus } from '../workload/plan/status.ts';
import type { Engine } from './engine/engine.ts';
import type { Happening } from './engine/history.ts';

export interface Census {
  /** The jobs that have not ended. */
  readonly jobs: Record<string, number>;
  readonly late: number;
  readonly prompts: number;
  readonly stuck: number;
}

const OPEN_STATUSES: readonly JobStatus[] = JOB_STATUSES.filter((status) => !isFinal(status));
/** The events with which an occurrence can come to be due. */
const FALLING_DUE = /^occurrence\.(submitted|due|opened|suppressed|restated)$/;

/** Counts the plan for a scrape. Only the first looks at every job; from then on, events say which to look at again. */
export class PlanCensus {
  readonly #late = new Set<JobId>();
  readonly #asking = new Set<JobId>();
  #plan?: Plan;

  constructor(private readonly engine: Engine) {
    engine.on('committed', ({ state: { plan }, happenings }) => {
      if (plan === this.#plan) for (const happening of happenings) this.#follow(plan, happening);
    });
  }

  take(): Census {
    const { plan } = this.engine.state;
    if (plan !== this.#plan) this.#startOver(plan);
    const totals = OPEN_STATUSES.map((status) => ({ status, count: 0 }));
    let [prompts, stuck] = [this.#asking.size, 0];
    for (const { occurrence, counts } of plan.entries()) {
      const { status } = occurrence;
      for (const total of totals) total.count += counts[total.status] ?? 0;
      if (status === 'STUCK') stuck += 1;
      if (asksToStart(occurrence) && status !== 'PLAN' && (isActive(status) || status === 'HOLD')) prompts += 1;
    }
    const jobs = Object.fromEntries(totals.map(({ status, count }) => [status, count]));
    return { jobs, late: this.#late.size, prompts, stuck };
  }

  #startOver(plan: Plan): void {
    this.#plan = plan;
    this.#late.clear();
    this.#asking.clear();
    for (const { jobs } of plan.entries()) for (const { job } of jobs) this.#look(plan, job.id);
  }

  #follow(plan: Plan, { type, job, occurrence }: Happening): void {
    if (job) this.#look(plan, job);
    else if (occurrence && FALLING_DUE.test(type) && plan.findOccurrence(occurrence))
      for (const { id } of plan.jobsOf(occurrence)) this.#look(plan, id);
  }

  #look(plan: Plan, id: JobId): void {
    this.#late.delete(id);
    this.#asking.delete(id);
    const job = plan.findJob(id);
    if (job === undefined || plan.occurrence(job.occurrenceId).status === 'PLAN') return;
    const { late, lateStart, step } = job.marks;
    if ((late || lateStart) && !isFinal(job.status)) this.#late.add(id);
    if (step === 'confirmation' || questionOf(job)) this.#asking.add(id);
  }
}
