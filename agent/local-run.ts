import { hostname } from 'node:os';
import { silentLog } from '../host/daemon-log.ts';
import { IN_MEMORY } from '../host/sqlite-file.ts';
import type { Workload } from '../workload/definitions/workload-schema.ts';
import { idSource, jobOf, type JobId, type OccurrenceId } from '../workload/ids.ts';
import { advance } from '../workload/plan/advance.ts';
import { assignmentOf } from '../workload/plan/assignment.ts';
import { takeReport, type Report } from '../workload/plan/attempt-reports.ts';
import { dispatchReady, type AgentsFor } from '../workload/plan/dispatch.ts';
import { jobView, type JobView } from '../workload/plan/job-view.ts';
import { cancelOccurrence } from '../workload/plan/operator-commands.ts';
import { Plan } from '../workload/plan/plan.ts';
import type { Occurrence, PlanEvent } from '../workload/plan/records.ts';
import { submitStream } from '../workload/plan/submit.ts';
import { waitingFor } from '../workload/plan/waiting-for.ts';
import type { OutputNotice } from './attempts/attempt-context.ts';
import { startRunner, type StartedRunner } from './attempts/start-runner.ts';
import { Journal } from './journal/journal.ts';
import { ownAccount } from './launcher/account.ts';
import { stdlistSource } from './logs/stdlist-shelf.ts';

export interface LocalRunSettings {
  readonly stdlistFolder: string;
  readonly slotsFolder: string;
  readonly slots: number;
  readonly cwd: string;
  /** Called when a job starts or ends. */
  onChange(job: JobView): void;
  /** Called with each new stretch of a job's output. */
  onOutput(job: JobView, bytes: Buffer): void;
}

const AGENT = 'LOCAL';

/** Runs a workload here and now, with the controller's rules and the agent's runner. Every workstation is this host. */
export class LocalRun {
  readonly #plan = new Plan();
  // Nothing resumes a local run, so its journal need not outlive it.
  readonly #journal = new Journal(IN_MEMORY, silentLog());
  readonly #shown = new Map<JobId, number>();
  readonly #agentsFor: AgentsFor;
  #runner?: StartedRunner;
  #reportsTaken = 0;
  #onSettled?: () => void;

  constructor(private readonly settings: LocalRunSettings) {
    const agents = [{ name: AGENT, host: hostname(), slots: settings.slots }];
    this.#agentsFor = () => agents;
  }

  /** Returns when nothing more can run. */
  async run({ streams }: Workload): Promise<{ occurrences: Occurrence[]; jobs: JobView[] }> {
    const now = Date.now();
    const nextId = idSource();
    const submission = { definitionId: null, scheduledAt: now, submittedAt: now, submittedBy: ownAccount().name, key: null };
    const submitted = streams.map((stream) => submitStream(stream, { ...submission, id: nextId(now) as OccurrenceId }));
    this.#runner = await startRunner({ ...this.settings, agent: AGENT, journal: this.#journal, log: silentLog(), onOutput: this.#show });
    this.#journal.onCommit = () => this.#takeReports();
    await new Promise<void>((resolve) => {
      this.#onSettled = resolve;
      this.#decide(submitted);
    });
    // The last jobs free their slots once the commit that ended them has been announced.
    await this.#journal.settled();
    this.#runner.close();
    this.#journal.close();
    const occurrences = this.#plan.occurrences();
    return { occurrences, jobs: occurrences.flatMap(({ id }) => this.#plan.jobsOf(id).map((job) => this.#view(job.id))) };
  }

  /** Cancels what has not started, and kills what has. */
  abort(): void {
    this.#decide(this.#plan.occurrences().flatMap(({ id }) => cancelOccurrence(this.#plan, id)));
    for (const id of this.#plan.jobsOn(AGENT)) {
      const { attempt } = this.#plan.job(id);
      if (attempt) this.#runner?.runner.kill(attempt.id);
    }
  }

  #takeReports(): void {
    for (const { seq, text } of this.#journal.outbox(this.#reportsTaken, Number.MAX_SAFE_INTEGER)) {
      const report = JSON.parse(text) as Report;
      this.#reportsTaken = seq;
      this.#decide(takeReport(this.#plan.job(jobOf(report.attempt)), report, Date.now()));
    }
  }

  #decide(decided: readonly PlanEvent[]): void {
    const plan = this.#plan;
    for (const event of [...advance(plan, decided), ...dispatchReady(plan, this.#agentsFor, Date.now())]) {
      if (event.type === 'job.started' || event.type === 'job.ended') this.settings.onChange(this.#view(event.job.id));
      else if (event.type === 'job.dispatched' && event.job.attempt) {
        this.#runner?.runner.accept(assignmentOf(plan.occurrence(event.job.occurrenceId), event.job, event.job.attempt, hostname()));
      }
    }
    if (plan.jobsOn(AGENT).size === 0) this.#onSettled?.();
  }

  readonly #show = (notice: OutputNotice): void => {
    const id = jobOf(notice.attempt);
    const offset = this.#shown.get(id) ?? 0;
    const bytes = Buffer.allocUnsafe(notice.size - offset);
    this.#shown.set(id, notice.size);
    const length = bytes.length > 0 ? stdlistSource(this.settings.stdlistFolder, notice).read(bytes, offset) : 0;
    if (length > 0) this.settings.onOutput(this.#view(id), bytes.subarray(0, length));
  };

  #view(id: JobId): JobView {
    const job = this.#plan.job(id);
    return jobView(this.#plan.occurrence(job.occurrenceId), job, waitingFor(this.#plan, job, this.#agentsFor));
  }
}
