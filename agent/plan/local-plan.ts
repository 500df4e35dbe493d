import { hostname } from 'node:os';
import type { AgentCapacity } from '../../controller-link/link/plan-messages.ts';
import { Alarm } from '../../host/alarm.ts';
import type { Clock } from '../../host/clock.ts';
import { jobOf, type OccurrenceId } from '../../workload/ids.ts';
import { nameKey } from '../../workload/names.ts';
import { advance } from '../../workload/plan/advance.ts';
import { assignmentOf } from '../../workload/plan/assignment.ts';
import { takeReport, type Report } from '../../workload/plan/attempt-reports.ts';
import { dispatchReady, type AgentsFor } from '../../workload/plan/dispatch.ts';
import type { JobEvent, PlanEvent } from '../../workload/plan/events.ts';
import { wantedProbes, type Probe } from '../../workload/plan/file-probes.ts';
import { Plan } from '../../workload/plan/plan.ts';
import type { Occurrence } from '../../workload/plan/records.ts';
import { signalFor } from '../../workload/plan/signals.ts';
import type { AttemptRunner } from '../attempts/attempt-runner.ts';
import type { Journal } from '../journal/journal.ts';
import { reportOf } from './plan-reports.ts';

/**
 * Runs a fault-tolerant agent's share of the plan, with the rules that the controller uses. A decision, its report and
 * the attempts that it starts are written within one turn of the event loop, and so within one commit.
 */
export class LocalPlan {
  readonly plan: Plan;
  /** Whether this agent has ever had a share. */
  isInUse = false;
  /** Called with all the files that its jobs wait for, when that changes. */
  onProbes?: (probes: Probe[]) => void;
  readonly agentsFor: AgentsFor = () => {
    const { slots = 0, load = 0 } = this.#runner ?? {};
    return [{ name: this.name, host: this.#host, slots, others: load - this.plan.usage.slotsTakenOn(this.name) }];
  };
  readonly #host = hostname() || 'unknown';
  readonly #alarm: Alarm;
  /** Withdrawn since the last commit, so the journal still shows them. */
  readonly #gone = new Set<OccurrenceId>();
  /** The idempotency keys that the journal does not show yet. */
  readonly #newKeys = new Set<string | null>();
  #seekersVersion = 0;
  #forRunner: ((runner: AttemptRunner) => void)[] = [];
  #runner?: AttemptRunner;
  #mayStartJobs = false;

  constructor(
    readonly name: string,
    readonly journal: Journal,
    readonly clock: Clock,
  ) {
    this.plan = new Plan(name);
    this.#alarm = new Alarm(clock, () => this.act());
    const capacity = journal.plan.capacity();
    if (capacity) this.useCapacity(capacity);
    for (const { key, through } of journal.plan.known()) this.plan.hear(key, through ?? Infinity);
    for (const schedule of journal.plan.schedules()) this.plan.apply({ type: 'schedule.set', schedule });
    for (const id of journal.plan.idsSince()) this.open(id);
    journal.divertReport = (report) => this.#takeReport(report);
    journal.onCommit = () => {
      this.#gone.clear();
      this.#newKeys.clear();
      this.plan.unloadEnded();
    };
  }

  attach(runner: AttemptRunner): void {
    this.#runner = runner;
    runner.limit = () => this.plan.capacity.workstations.get(nameKey(this.name))?.limit;
    runner.onRoom = () => this.act();
    this.act();
  }

  startJobs(): void {
    this.#mayStartJobs = true;
    this.act();
  }

  close(): void {
    this.#runner = undefined;
    this.#alarm.set(undefined);
  }

  useCapacity({ resources, limit, paused }: AgentCapacity): void {
    this.isInUse = true;
    this.withRunner((runner) => runner.fillSlots());
    this.plan.capacity = {
      resources: new Map(resources.map(({ key, ...resource }) => [key, resource])),
      workstations: new Map([[nameKey(this.name), { limit, paused }]]),
    };
  }

  /** Brings an occurrence that has ended back into the plan, until the next commit at least. */
  open(id: OccurrenceId): Occurrence | undefined {
    const whole = (this.plan.findOccurrence(id) ?? this.#gone.has(id)) ? undefined : this.journal.plan.find(id);
    if (whole) this.plan.load(whole.occurrence, whole.jobs);
    return this.plan.findOccurrence(id);
  }

  hasKey(key: string): boolean {
    return this.#newKeys.has(key) || this.journal.plan.hasKey(key);
  }

  /** Applies a decision and what follows from it, and reports all that is this agent's to decide. Starts nothing. */
  decide(decided: readonly PlanEvent[], by?: string): PlanEvent[] {
    const events = advance(this.plan, decided, this.clock.now());
    events.forEach((event, index) => this.#record(event, index < decided.length ? by : undefined));
    return events;
  }

  /** Applies the controller's word, which is not reported back. */
  mirror(event: PlanEvent): void {
    this.plan.apply(event);
    this.#store(event);
  }

  /** The runner answers through reports, and so it is never called in the middle of a decision. */
  withRunner(action: (runner: AttemptRunner) => void): void {
    this.#forRunner.push(action);
  }

  /** Starts what can start. Call after decisions. */
  act(): void {
    const [{ plan }, runner] = [this, this.#runner];
    if (runner === undefined || !this.isInUse) return;
    for (this.decide([]); plan.graph.unsearched.size > 0; this.decide([])) {
      for (const reference of plan.graph.unsearched) {
        const id = this.journal.plan.closestRun(reference, reference.owner.occurrence.id);
        if (id !== undefined) this.open(id);
        plan.graph.searched(reference);
      }
    }
    if (this.#mayStartJobs)
      for (const event of dispatchReady(plan, this.agentsFor, this.clock.now())) this.#record(event);
    this.#alarm.set(plan.agenda.nextAt());
    if (this.#seekersVersion !== plan.seekersVersion) this.onProbes?.(wantedProbes(plan));
    this.#seekersVersion = plan.seekersVersion;
    const actions = this.#forRunner;
    this.#forRunner = [];
    for (const action of actions) action(runner);
  }

  #takeReport(report: Report): boolean {
    const job = this.plan.findJob(jobOf(report.attempt));
    if (job === undefined || !this.plan.decides(job)) return false;
    this.decide(takeReport(this.plan, job, report, this.clock.now()));
    this.act();
    return true;
  }

  #record(event: PlanEvent, by?: string): void {
    this.#store(event);
    const report = reportOf(this.plan, event, by);
    if (report) this.journal.postSoon(report);
    if ('job' in event) this.#command(event);
  }

  #store(event: PlanEvent): void {
    this.journal.plan.record(event, this.clock.now());
    if (event.type === 'occurrence.withdrawn') this.#gone.add(event.occurrence.id);
    if ('jobs' in event) this.#newKeys.add(event.occurrence.key);
  }

  #command(event: JobEvent): void {
    const [{ type, job }, { attempt }, signal] = [event, event.job, signalFor(event)];
    if (signal) this.withRunner((runner) => runner.signal(signal));
    if (attempt === null || type !== 'job.dispatched') return;
    const assignment = assignmentOf(this.plan, job, attempt, this.#host);
    this.withRunner((runner) => runner.accept(assignment));
  }
}
