import { hostname } from 'node:os';
import type { Command } from '../../controller-link/link/frames.ts';
import type { OccurrenceId } from '../../workload/ids.ts';
import { advance } from '../../workload/plan/advance.ts';
import { assignmentOf } from '../../workload/plan/assignment.ts';
import type { Attempt, Occurrence, PlanEvent } from '../../workload/plan/records.ts';
import { PendingWrites } from '../store/pending-writes.ts';
import { findOccurrences, loadJobs } from '../store/plan-queries.ts';
import type { Store } from '../store/tables.ts';
import { eventRow, happeningOf, type Happening } from './history.ts';
import type { AgentRecord, State } from './state.ts';

const MASTER = hostname();

/** One transaction, shared by all the work that was waiting. Nothing done in it is seen outside until it commits. */
export class Turn {
  /** For the engine, which acts on them after the commit. */
  readonly happenings: Happening[] = [];
  readonly commanded = new Set<string>();
  readonly occurrences = new Set<OccurrenceId>();
  /** Rises with every change to the state. */
  changes = 0;
  #writes = new PendingWrites();

  constructor(
    readonly state: State,
    private readonly transaction: Store,
    readonly now: number,
  ) {}

  /** The transaction, with this turn's changes so far written to it. */
  async store(): Promise<Store> {
    const writes = this.#writes;
    this.#writes = new PendingWrites();
    await writes.writeTo(this.transaction, this.now);
    return this.transaction;
  }

  /** Brings an occurrence that has ended back into the plan, for this turn at least. */
  async open(id: OccurrenceId): Promise<Occurrence | undefined> {
    const { plan } = this.state;
    if (plan.findOccurrence(id) === undefined) {
      const [occurrence] = await findOccurrences(this.transaction, { ids: [id] });
      if (occurrence === undefined) return undefined;
      plan.load(occurrence, await loadJobs(this.transaction, id));
      this.occurrences.add(id);
    }
    return plan.occurrence(id);
  }

  /** Applies a decision and what follows from it. Returns all that happened. */
  decide(decided: readonly PlanEvent[], actor?: string): PlanEvent[] {
    const events = advance(this.state.plan, decided);
    events.forEach((event, index) => this.record(event, index < decided.length ? actor : undefined));
    return events;
  }

  /** Stores an event that the plan has already applied, and queues the command that it calls for. */
  record(event: PlanEvent, actor?: string): void {
    const { plan } = this.state;
    this.note({ ...happeningOf(plan, event), actor });
    if ('occurrence' in event) {
      this.occurrences.add(event.occurrence.id);
      this.#writes.occurrences.set(event.occurrence.id, event.occurrence);
      if ('jobs' in event) for (const job of event.jobs) this.#writes.newJobs.set(job.id, job);
      return;
    }
    const { job } = event;
    this.#writes.changeJob(job);
    if (job.attempt && event.type === 'job.dispatched') {
      this.send(job.attempt.agent, {
        type: 'run',
        ...assignmentOf(plan.occurrence(job.occurrenceId), job, job.attempt, MASTER),
      });
    } else if (job.attempt && event.type === 'job.kill-requested') {
      this.send(job.attempt.agent, { type: 'kill', attempt: job.attempt.id });
    } else if (job.attempt?.status === 'LOST' && job.attempt.logBytes === null) this.#withdraw(job.attempt);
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

  /** An agent that returns must not start an attempt that has been given up, and perhaps run elsewhere. */
  #withdraw({ id, agent }: Attempt): void {
    const body = JSON.stringify({ type: 'recall', attempt: id } satisfies Command);
    this.#writes.replacements.push({ agent_id: this.state.agent(agent).id, starts: id, body });
  }
}
