import { hostname } from 'node:os';
import { Alarm } from '../host/alarm.ts';
import { systemClock } from '../host/clock.ts';
import { silentLog } from '../host/daemon-log.ts';
import type { SandboxHost } from '../jobtypes/sandbox/sandbox-host.ts';
import { hostZone } from '../workload/calendar/zoned-time.ts';
import type { Workload } from '../workload/definitions/workload-schema.ts';
import { idSource, jobOf, type AttemptId, type JobId, type OccurrenceId } from '../workload/ids.ts';
import { advance } from '../workload/plan/advance.ts';
import { assignmentOf } from '../workload/plan/assignment.ts';
import { takeReport, type Report } from '../workload/plan/attempt-reports.ts';
import { dispatchReady, type AgentsFor } from '../workload/plan/dispatch.ts';
import type { PlanEvent } from '../workload/plan/events.ts';
import { takeFound, wantedProbes } from '../workload/plan/file-probes.ts';
import { inquiryOf } from '../workload/plan/job-commands.ts';
import { jobView, type JobView } from '../workload/plan/job-view.ts';
import { obey } from '../workload/plan/orders.ts';
import { Plan } from '../workload/plan/plan.ts';
import type { Job, Occurrence } from '../workload/plan/records.ts';
import { signalFor } from '../workload/plan/signals.ts';
import { submitStream } from '../workload/plan/submit.ts';
import { capacityOf } from '../workload/plan/usage.ts';
import { waitingFor } from '../workload/plan/waiting-for.ts';
import type { OutputNotice } from './attempts/attempt-context.ts';
import { startRunner, type StartedRunner } from './attempts/start-runner.ts';
import { Probes } from './files/probes.ts';
import { journalInMemory } from './journal/journal-file.ts';
import { Journal } from './journal/journal.ts';
import { ownAccount } from './launcher/account.ts';
import { stdlistSource } from './logs/stdlist-shelf.ts';
import type { SecretStore } from './secrets/secret-store.ts';

export interface LocalRunSettings {
  readonly stdlistFolder: string;
  readonly slotsFolder: string;
  readonly cwd: string;
  readonly dataFolder: string;
  readonly secrets: SecretStore;
  readonly sandbox: SandboxHost;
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
  readonly #alarm = new Alarm(systemClock, () => this.#decide([]));
  readonly #shown = new Map<AttemptId, number>();
  readonly #agentsFor: AgentsFor;
  #runner?: StartedRunner;
  #probes?: Probes;
  #settings?: LocalRunSettings;
  #reportsTaken = 0;
  #onSettled?: () => void;

  constructor(
    { streams, resources = [], workstations = [] }: Workload,
    private readonly slots: number,
    file?: string,
  ) {
    const agents = [{ name: AGENT, host: hostname(), slots }];
    this.#agentsFor = () => agents;
    this.#plan.capacity = capacityOf(resources, workstations);
    const [now, nextId] = [Date.now(), idSource()];
    const origin = {
      definitionId: null,
      key: null,
      scheduledAt: now,
      submittedAt: now,
      submittedBy: ownAccount().name,
      zone: hostZone(),
      input: file === undefined ? undefined : { file },
    };
    for (const stream of streams)
      this.#plan.apply(submitStream(stream, { ...origin, id: nextId(now) as OccurrenceId }));
    // There is no store, so the only runs of a stream are those in memory.
    for (const reference of this.#plan.graph.unsearched) this.#plan.graph.searched(reference);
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
    this.#probes = new Probes(this.#runner.looking, (id) => this.#decide(takeFound(this.#plan, id)));
    this.#journal.onReports = () => this.#takeReports();
    await new Promise<void>((resolve) => {
      this.#onSettled = resolve;
      this.#decide([]);
    });
    this.#alarm.set(undefined);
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
    this.#decide(
      this.occurrences().flatMap(({ id }) => obey(this.#plan, { command: 'kill', occurrence: id }, Date.now())),
    );
  }

  #takeReports(): void {
    for (const { seq, text } of this.#journal.outbox(this.#reportsTaken, Number.MAX_SAFE_INTEGER)) {
      const report = JSON.parse(text) as Report;
      this.#reportsTaken = seq;
      this.#decide(takeReport(this.#plan, this.#plan.job(jobOf(report.attempt)), report, Date.now()));
    }
  }

  #decide(decided: readonly PlanEvent[]): void {
    const [plan, now, runner] = [this.#plan, Date.now(), this.#runner?.runner];
    const events = advance(plan, decided, now);
    for (const event of runner ? [...events, ...dispatchReady(plan, this.#agentsFor, now)] : events) {
      if (!('job' in event)) continue;
      const { type, job } = event;
      const occurrence = plan.occurrence(job.occurrenceId);
      this.#settings?.onChange(jobView(occurrence, job, []));
      if (job.attempt && type === 'job.dispatched') runner?.accept(assignmentOf(plan, job, job.attempt, hostname()));
      const [signal, inquiry] = [signalFor(event), inquiryOf(job)];
      if (signal) runner?.signal(signal);
      // There is no operator to ask.
      if (inquiry) runner?.signal({ ...inquiry, type: 'reply', reply: '*DFT' });
    }
    this.#alarm.set(plan.agenda.nextAt());
    this.#probes?.keepOnly(wantedProbes(plan));
    if (plan.usage.jobsOn(AGENT).size + plan.seekers.size === 0 && !this.#waitsForTime()) this.#onSettled?.();
  }

  /** With nothing running, only time and files can free a job: there is no operator, and no other stream will be submitted. */
  #waitsForTime(): boolean {
    return this.jobs().some(
      ({ waitingFor }) => waitingFor.length > 0 && waitingFor.every(({ kind }) => kind === 'time' || kind === 'file'),
    );
  }

  #show(notice: OutputNotice, settings: LocalRunSettings): void {
    const offset = this.#shown.get(notice.attempt) ?? 0;
    const bytes = Buffer.allocUnsafe(notice.size - offset);
    this.#shown.set(notice.attempt, notice.size);
    const length = bytes.length > 0 ? stdlistSource(settings.stdlistFolder, notice).read(bytes, offset) : 0;
    if (length > 0) settings.onOutput(jobOf(notice.attempt), bytes.subarray(0, length));
  }

  #view(job: Job): JobView {
    return jobView(
      this.#plan.occurrence(job.occurrenceId),
      job,
      waitingFor(this.#plan, job, this.#agentsFor, Date.now()),
    );
  }
}
