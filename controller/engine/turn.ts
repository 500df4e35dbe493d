import { hostname } from 'node:os';
import type { Command } from '../../controller-link/link/frames.ts';
import type { OccurrenceId } from '../../workload/ids.ts';
import { advance } from '../../workload/plan/advance.ts';
import { assignmentOf } from '../../workload/plan/assignment.ts';
import { dispatchReady, isOnline, type AgentsFor } from '../../workload/plan/dispatch.ts';
import type { JobEvent, PlanEvent } from '../../workload/plan/events.ts';
import type { Attempt, Job, Occurrence } from '../../workload/plan/records.ts';
import { signalFor } from '../../workload/plan/signals.ts';
import { alertFor } from '../alerts/plan-alerts.ts';
import type { Pending } from '../planning/pending.ts';
import { replicate } from '../planning/replication.ts';
import type { Handover } from '../planning/schedules.ts';
import { PendingWrites } from '../store/pending-writes.ts';
import { findOccurrences, loadJobs } from '../store/plan-queries.ts';
import { closestRun } from '../store/run-queries.ts';
import type { Store } from '../store/tables.ts';
import { eventRow, happeningOf, type Happening } from './history.ts';
import type { AgentRecord, State } from './state.ts';

const MASTER = hostname();

/** One transaction, shared by all the work that was waiting. Nothing done in it is seen outside until it commits. */
export class Turn {
  /** For the engine, which acts on them after the commit. */
  readonly happenings: Happening[] = [];
  readonly commanded = new Set<string>();
  /** Rises with every change to the state. */
  changes = 0;
  #writes = new PendingWrites();

  constructor(
    readonly state: State,
    private readonly transaction: Store,
    readonly now: number,
    private readonly agentsFor: AgentsFor,
  ) {}

  isLinked(agent: string): boolean {
    return isOnline(this.agentsFor, agent);
  }

  /** The transaction, with this turn's changes so far written to it. */
  async store(): Promise<Store> {
    const writes = this.#writes;
    this.#writes = new PendingWrites();
    await writes.writeTo(this.transaction, this.now);
    await this.state.alerts.writeTo(this.transaction);
    return this.transaction;
  }

  /** Brings an occurrence that has ended back into the plan, for this turn at least. */
  async open(id: OccurrenceId): Promise<Occurrence | undefined> {
    const { plan } = this.state;
    if (plan.findOccurrence(id) === undefined) {
      const [occurrence] = await findOccurrences(this.#writes.hasWithdrawals ? await this.store() : this.transaction, {
        ids: [id],
      });
      if (occurrence === undefined) return undefined;
      plan.load(occurrence, (await loadJobs(this.transaction, [id])).get(id) ?? []);
    }
    return plan.occurrence(id);
  }

  /** Applies a decision and what follows from it. Returns all that happened. */
  decide(decided: readonly PlanEvent[], actor?: string): PlanEvent[] {
    const before = decided.map((event) => this.#jobBefore(event));
    const events = advance(this.state.plan, decided, this.now);
    events.forEach((event, index) => this.#record(event, index < decided.length ? actor : undefined));
    events.forEach((event, index) => this.#alert(event, before[index]));
    return events;
  }

  /** Applies what a fault-tolerant agent has decided. What follows waits for the next decision, and so for the rest of it. */
  mirror(event: PlanEvent, agent: string, actor?: string): void {
    const before = this.#jobBefore(event);
    this.state.plan.apply(event);
    this.#record(event, actor, agent);
    this.#alert(event, before);
  }

  /** Finds the runs that occurrences have begun to depend on, starts what can start, and writes everything. */
  async finish(): Promise<void> {
    const { plan } = this.state;
    for (this.decide([]); plan.graph.unsearched.size > 0; this.decide([])) {
      for (const reference of plan.graph.unsearched) {
        const id = await closestRun(await this.store(), reference, reference.owner.occurrence.id);
        if (id !== undefined) await this.open(id);
        plan.graph.searched(reference);
      }
    }
    for (const event of dispatchReady(plan, this.agentsFor, this.now)) this.#record(event);
    this.state.probes.update(this, this.agentsFor);
    await this.store();
  }

  note(happening: Happening): void {
    this.changes += 1;
    this.happenings.push(happening);
    this.#writes.events.push(eventRow(++this.state.lastEvent, this.now, happening));
  }

  /** For an attempt that is no longer its job's current one. */
  saveAttempt(attempt: Attempt): void {
    this.#writes.attempts.set(attempt.id, attempt);
  }

  saveAgent(agent: AgentRecord): void {
    this.changes += 1;
    this.state.putAgent(agent);
    this.#writes.agents.set(agent.id, agent);
  }

  saveOrder(order: Pending): void {
    if (order.status === 'pending') this.state.orders.set(order.id, order);
    else this.state.orders.delete(order.id);
    this.#writes.planning.orders.set(order.id, order);
  }

  saveHandover(streamKey: string, handover: Handover | undefined): void {
    this.changes += 1;
    if (handover) this.state.handovers.set(streamKey, handover);
    else this.state.handovers.delete(streamKey);
    this.#writes.planning.handovers.set(streamKey, handover);
  }

  send(agentName: string, command: Command): void {
    const agent = this.state.agent(agentName);
    this.saveAgent({ ...agent, sent: agent.sent + 1 });
    this.#writes.commands.push({
      agent_id: agent.id,
      seq: agent.sent + 1,
      starts: command.type === 'run' ? command.attempt : null,
      body: JSON.stringify(command),
    });
    this.commanded.add(agent.name);
  }

  /** Stores an event that the plan has already applied, and queues the commands that it calls for. */
  #record(event: PlanEvent, actor?: string, source?: string): void {
    this.changes += 1;
    if (event.type !== 'schedule.moved') this.note({ ...happeningOf(this.state.plan, event), actor });
    if ('schedule' in event) this.#writes.planning.changeSchedule(event);
    else if ('job' in event) this.#writes.changeJob(event.job);
    else if (event.type === 'occurrence.withdrawn') this.#writes.withdraw(event.occurrence.id);
    else this.#writes.occurrences.set(event.occurrence.id, event.occurrence);
    if ('jobs' in event) for (const job of event.jobs) this.#writes.newJobs.set(job.id, job);
    if ('job' in event && this.state.plan.decides(event.job)) this.#command(event);
    replicate(this, event, source);
  }

  #jobBefore(event: PlanEvent): Job | undefined {
    return 'job' in event ? this.state.plan.findJob(event.job.id) : undefined;
  }

  #alert(event: PlanEvent, before: Job | undefined): void {
    const { plan, alerts } = this.state;
    const alert = alerts.receivers.size > 0 ? alertFor(plan, event, before) : undefined;
    if (alert) alerts.raise(alert, this.now);
  }

  #command(event: JobEvent): void {
    const [{ type, job }, { attempt }, signal] = [event, event.job, signalFor(event)];
    if (attempt === null) return;
    if (type === 'job.dispatched') {
      this.send(attempt.agent, { type: 'run', ...assignmentOf(this.state.plan, job, attempt, MASTER) });
    } else if (signal) this.send(attempt.agent, signal);
    else if (attempt.status === 'LOST' && attempt.logBytes === null) this.#withdraw(attempt);
  }

  /** An agent that returns must not start an attempt that has been given up, and perhaps run elsewhere. */
  #withdraw({ id, agent }: Attempt): void {
    const body = JSON.stringify({ type: 'recall', attempt: id } satisfies Command);
    this.#writes.replacements.push({ agent_id: this.state.agent(agent).id, starts: id, body });
  }
}
