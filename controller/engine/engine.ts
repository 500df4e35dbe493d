import { EventEmitter } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Alarm } from '../../host/alarm.ts';
import { pause, type CancelTimer, type Clock } from '../../host/clock.ts';
import type { Log } from '../../host/daemon-log.ts';
import { isOnline, type AgentsFor } from '../../workload/plan/dispatch.ts';
import { messageOf, Problem } from '../../workload/problem.ts';
import type { Store } from '../store/tables.ts';
import { Signals } from './signals.ts';
import { State } from './state.ts';
import { Turn } from './turn.ts';

interface Task {
  /** Returns the step that hands its result over, to be taken after the commit. */
  readonly perform: (turn: Turn) => Promise<() => void>;
  readonly reject: (error: unknown) => void;
}

const RELOAD_RETRY_MS = 500;
const TURN_RETRY_MS = 2000;
const LAZY_MS = 200;

/** The one writer of the store. Work waits in line, shares a transaction, and is answered after the commit. */
export class Engine extends EventEmitter<{ committed: [turn: Turn, tookMs: number]; failed: [] }> {
  readonly signals = new Signals();
  readonly #alarm: Alarm;
  #queue: Task[] = [];
  #draining?: Promise<void>;
  #cancelLazy?: CancelTimer;
  #closed = false;

  constructor(
    /** For reading. */
    readonly store: Store,
    public state: State,
    readonly agentsFor: AgentsFor,
    readonly clock: Clock,
    private readonly log: Log,
    private readonly writer = store,
  ) {
    super();
    this.#alarm = new Alarm(clock, () => this.wake());
  }

  /** Starts a turn with no work of its own, for whatever has fallen due. */
  wake(): void {
    this.run(() => undefined).catch(() => undefined);
  }

  isLinked(agent: string): boolean {
    return isOnline(this.agentsFor, agent);
  }

  /** Work must throw any Problem before it changes anything. Ready jobs are dispatched at the end of every turn. */
  run<Result>(work: (turn: Turn) => Result | Promise<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.#closed) throw new Problem('unavailable', 'The controller is stopping.', 'Try again when it is back.');
      const perform = async (turn: Turn): Promise<() => void> => {
        const result = await work(turn);
        return () => resolve(result);
      };
      this.#queue.push({ perform, reject });
      this.#startDraining();
    });
  }

  /** For work whose loss does no harm: it rides along with the next turn, or gets one of its own after a while. */
  runLazily(work: (turn: Turn) => void): void {
    const nothing = (): void => undefined;
    if (this.#closed) return;
    this.#queue.push({
      perform: (turn) =>
        Promise.resolve(turn)
          .then(work)
          .then(() => nothing),
      reject: nothing,
    });
    this.#cancelLazy ??= this.clock.after(LAZY_MS, () => this.#startDraining());
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#cancelLazy?.();
    await this.#draining;
    this.#alarm.set(undefined);
  }

  #startDraining(): void {
    this.#draining ??= this.#drain();
  }

  async #drain(): Promise<void> {
    while (this.#queue.length > 0) {
      await nextTurn();
      this.#cancelLazy?.();
      this.#cancelLazy = undefined;
      await this.#commit(this.#queue.splice(0));
    }
    this.#draining = undefined;
  }

  async #commit(tasks: Task[]): Promise<void> {
    const answers: (() => void)[] = [];
    let culprit: Task | undefined;
    let committed: Turn;
    const began = this.clock.elapsed();
    try {
      committed = await this.writer.transaction().execute(async (transaction) => {
        const turn = new Turn(this.state, transaction, this.clock.now(), this.agentsFor);
        turn.decide([]);
        for (culprit of tasks) answers.push(await performOrRefuse(culprit, turn));
        culprit = undefined;
        await turn.finish();
        return turn;
      });
    } catch (error) {
      this.emit('failed');
      await this.#recover(error, tasks, culprit);
      return;
    }
    this.#announce(committed, this.clock.elapsed() - began);
    for (const answer of answers) answer();
  }

  #announce(turn: Turn, tookMs: number): void {
    const { plan } = this.state;
    plan.unloadEnded();
    this.#alarm.set(plan.agenda.nextAt());
    this.emit('committed', turn, tookMs);
    for (const { job } of turn.happenings) if (job) this.signals.fire(job);
    if (turn.happenings.length > 0) this.signals.fire('events');
  }

  /** The transaction is rolled back, so memory is ahead of the store. One task's fault costs the others only a retry. */
  async #recover(error: unknown, tasks: Task[], culprit: Task | undefined): Promise<void> {
    const cause = `The controller could not write its store: ${messageOf(error)}.`;
    const problem = new Problem(
      'unavailable',
      cause,
      'Check the disk of its store for space, and try again. Nothing was stored.',
    );
    if (!this.#closed) this.log.error({ err: error, remedy: problem.remedy }, 'Cannot write the store');
    for (let loaded = false; !loaded && !this.#closed;) {
      try {
        this.state = await State.load(this.store);
        loaded = true;
      } catch {
        await pause(RELOAD_RETRY_MS);
      }
    }
    const retried = culprit && !this.#closed ? tasks.filter((task) => task !== culprit) : [];
    for (const task of tasks) if (!retried.includes(task)) task.reject(problem);
    this.#queue.unshift(...retried);
    // Memory has not been put right, so nothing more may be decided from it.
    if (this.#closed) for (const task of this.#queue.splice(0)) task.reject(problem);
    this.#alarm.set(this.clock.now() + TURN_RETRY_MS);
  }
}

async function performOrRefuse({ perform, reject }: Task, turn: Turn): Promise<() => void> {
  const { changes } = turn;
  try {
    return await perform(turn);
  } catch (error) {
    if (error instanceof Problem && turn.changes === changes) return () => reject(error);
    throw error;
  }
}
