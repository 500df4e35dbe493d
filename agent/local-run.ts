import { hostname } from 'node:os';
import { systemClock } from '../host/clock.ts';
import { silentLog } from '../host/daemon-log.ts';
import type { Workload } from '../workload/definitions/workload-schema.ts';
import { idSource, jobOf, type JobId, type OccurrenceId } from '../workload/ids.ts';
import { advance } from '../workload/plan/advance.ts';
import { assignmentOf } from '../workload/plan/assignment.ts';
import { takeReport, type Report } from '../workload/plan/attempt-reports.ts';
import { dispatchReady, type AgentsFor } from '../workload/plan/dispatch.ts';
import { jobView, type JobView } from '../workload/plan/job-view.ts';
import { cancelOccurrence } from '../workload/plan/operator-commands.ts';
import { Plan } from '../workload/plan/plan.ts';
import type { Job, Occurrence, PlanEvent } from '../workload/plan/records.ts';
import { submitStream } from '../workload/plan/submit.ts';
import { waitingFor } from '../workload/plan/waiting-for.ts';
import type { OutputNotice } from './attempts/attempt-context.ts';
import { startRunner, type StartedRunner } from './attempts/start-runner.ts';
import { journalInMemory } from './journal/journal-file.ts';
import { Journal } from './journal/journal.ts';
import { ownAccount } from './launcher/account.ts';
import { stdlistSource } from './logs/stdlist-shelf.ts';
import type { SecretStore } from './secrets/secret-store.ts';

export interface LocalRunSettings {
  readonly stdlistFolder: string;
  readonly slotsFolder: string;
  readonly cwd: string;
  readonly secrets: SecretStore;
  readonly maxLogBytes: number;
  /** Called whenever a job's status changes. */
  onChange(job: JobView): void;
  /** Called with each new stretch of a job's output. */
  onOutput(job: JobId, bytes: Buffer): void;
}

const AGENT = 'LOCAL';

/** Runs a workload here and now, with the controller's rules and the agent's runner. Every workstation is this host. */
export class LocalRun {
  readonly #plan = new Plan();
  // Nothing resumes a local run, so its journal need not outlive it.
  readonly #journal = new Journal(journalInMemory(), systemClock, silentLog());
  readonly #shown = new Map<JobId, number>();
  readonly #agentsFor: AgentsFor;
  #runner?: StartedRunner;
  #settings?: LocalRunSettings;
  #reportsTaken = 0;
  #onSettled?: () => void;

  constructor(
    { streams }: Workload,
    private readonly slots: number,
  ) {
    const agents = [{ name: AGENT, host: hostname(), slots }];
    this.#agentsFor = () => agents;
    const now = Date.now();
    const nextId = idSource();
    const submission = {
      definitionId: null,
      scheduledAt: now,
      submittedAt: now,
      submittedBy: ownAccount().name,
      key: null,
    };
    advance(
      this.#plan,
      streams.map((stream) => submitStream(stream, { ...submission, id: nextId(now) as OccurrenceId })),
    );
  }

  /** Returns when nothing more can run. */
  async run(settings: LocalRunSettings): Promise<void> {
    const onOutput = (notice: OutputNotice): void => this.#show(notice, settings);
    this.#runner = await startRunner({
      ...settings,
      slots: this.slots,
      agent: AGENT,
      journal: this.#journal,
      log: silentLog(),
      onOutput,
    });
    this.#settings = settings;
    this.#journal.onReports = () => this.#takeReports();
    await new Promise<void>((resolve) => {
      this.#onSettled = resolve;
      this.#decide([]);
    });
    // The last jobs free their slots once the commit that ended them has been announced.
    await this.#journal.settled();
    this.#runner.close();
    this.#journal.close();
  }

  occurrences(): Occurrence[] {
    return this.#plan.occurrences();
  }

  jobs(): JobView[] {
    return this.occurrences().flatMap(({ id }) => this.#plan.jobsOf(id).map((job) => this.#view(job)));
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
    const events = advance(plan, decided);
    for (const event of this.#runner ? [...events, ...dispatchReady(plan, this.#agentsFor, Date.now())] : events) {
      if (!('job' in event)) continue;
      const { job } = event;
      this.#settings?.onChange(this.#view(job));
      if (event.type === 'job.dispatched' && job.attempt) {
        this.#runner?.runner.accept(assignmentOf(plan.occurrence(job.occurrenceId), job, job.attempt, hostname()));
      }
    }
    if (plan.jobsOn(AGENT).size === 0) this.#onSettled?.();
  }

  #show(notice: OutputNotice, settings: LocalRunSettings): void {
    const id = jobOf(notice.attempt);
    const offset = this.#shown.get(id) ?? 0;
    const bytes = Buffer.allocUnsafe(notice.size - offset);
    this.#shown.set(id, notice.size);
    const length = bytes.length > 0 ? stdlistSource(settings.stdlistFolder, notice).read(bytes, offset) : 0;
    if (length > 0) settings.onOutput(id, bytes.subarray(0, length));
  }

  #view(job: Job): JobView {
    return jobView(this.#plan.occurrence(job.occurrenceId), job, waitingFor(this.#plan, job, this.#agentsFor));
  }
}
