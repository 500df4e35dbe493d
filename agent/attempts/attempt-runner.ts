import type { AttemptId } from '../../workload/ids.ts';
import type { Assignment } from '../../workload/plan/assignment.ts';
import { takesSlot } from '../../workload/plan/controls.ts';
import { MAX_MESSAGE_LENGTH } from '../../workload/plan/records.ts';
import type { Signal } from '../../workload/plan/signals.ts';
import { messageOf } from '../../workload/problem.ts';
import type { EndedAttempt, OpenAttempt } from '../journal/journal.ts';
import type { AttemptContext } from './attempt-context.ts';
import { AttemptRun } from './attempt-run.ts';
import { recoverLaunch } from './prepare-launch.ts';

// Only a controller that has been restored from a backup takes a repeated result, and shows this.
const NOT_RUN_AGAIN = 'Not run again: the agent had already run this attempt';

/** Runs each attempt that the agent is given once, and no more of them at a time than it has slots. */
export class AttemptRunner {
  /** Called when an attempt has left. */
  onRoom?: () => void;
  /** The workstation's limit, for a fault-tolerant agent. The controller cannot know what that has just started itself. */
  limit?: () => number | undefined;
  /** Until their results are committed. From then on the journal knows them. */
  readonly #open = new Map<AttemptId, AttemptRun>();
  readonly #queued = new Set<AttemptRun>();
  readonly #running = new Set<AttemptRun>();
  #closed = false;

  constructor(
    private readonly context: AttemptContext,
    readonly slots: number,
  ) {}

  /** The attempts that have a slot, or wait for one. */
  get load(): number {
    return this.#running.size + this.#queued.size;
  }

  openRuns(): AttemptRun[] {
    return [...this.#open.values()];
  }

  /** Takes over what an earlier agent left open. Returns the step that sets it all going. */
  async recover(): Promise<() => void> {
    const resumptions: (() => void)[] = [];
    for (const attempt of this.context.journal.openAttempts()) {
      const run = this.#track(attempt);
      if (attempt.launch === undefined) resumptions.push(() => this.#enqueue(run));
      else {
        const recovered = await recoverLaunch(attempt, attempt.launch, this.context);
        resumptions.push(() => this.#drive(run, () => run.resume(recovered)));
      }
    }
    if (this.#open.size > 0) this.context.log.info({ jobs: this.#open.size }, 'Taking over jobs from the last run');
    return () => {
      for (const resume of resumptions) resume();
      this.fillSlots();
    };
  }

  /** An attempt that has been seen before is not run again. */
  accept(assignment: Assignment): void {
    if (this.#repeatIfKnown(assignment.attempt, NOT_RUN_AGAIN)) return;
    this.#enqueue(this.#track({ assignment, number: this.context.journal.accept(assignment) }));
    this.fillSlots();
  }

  /** Answers a controller that has lost track of an attempt. Never starts it. */
  recall(attempt: AttemptId): void {
    if (this.#repeatIfKnown(attempt)) return;
    const message = 'The agent has no record of this attempt: its journal, or the controller store, was replaced';
    void this.context.journal.report({ type: 'unknown', attempt, message });
  }

  signal(signal: Signal): void {
    const run = this.#open.get(signal.attempt);
    if (signal.type === 'reply') return run?.answer(signal.key, signal.reply);
    run?.stop('killed');
    // It will end without starting, and needs no slot for that.
    if (run && this.#queued.delete(run)) this.#drive(run, () => run.start());
  }

  /** Why the agent cannot start jobs at present. */
  trouble(): string | undefined {
    const { failure } = this.context.journal;
    if (failure !== undefined) return `Cannot write the journal (${failure}); is the disk full?`;
    const stalled = [...this.#running].find((run) => run.stalled)?.stalled;
    return stalled && `The disk is full (${stalled})`;
  }

  /** Leaves the jobs running. */
  close(): void {
    this.#closed = true;
    for (const run of this.#open.values()) run.detach();
  }

  #repeatIfKnown(attempt: AttemptId, note?: string): boolean {
    const open = this.#open.get(attempt);
    open?.reportState();
    const ended = open ? undefined : this.context.journal.findEnded(attempt);
    if (ended) this.#repeatEnd(ended, note);
    return (open ?? ended) !== undefined;
  }

  #repeatEnd({ result, log }: EndedAttempt, note?: string): void {
    const message = [note, result.message].filter(Boolean).join('. ').slice(0, MAX_MESSAGE_LENGTH) || null;
    void this.context.journal.reportEnd({ ...result, message }).then(() => {
      if (log && result.logBytes > 0)
        this.context.onOutput({ attempt: result.attempt, place: log, size: result.logBytes, ended: true });
    });
  }

  #enqueue(run: AttemptRun): void {
    if (takesSlot(run.attempt.assignment.job)) this.#queued.add(run);
    else this.#drive(run, () => run.start());
  }

  #track(attempt: OpenAttempt): AttemptRun {
    const run = new AttemptRun(attempt, this.context);
    this.#open.set(attempt.assignment.attempt, run);
    return run;
  }

  /** Call when the limit may have risen. */
  fillSlots(): void {
    for (const run of this.#queued) {
      if (this.#closed || this.#running.size >= this.slots) return;
      if (this.#running.size >= (this.limit?.() ?? Infinity) && !run.attempt.assignment.urgent) continue;
      this.#queued.delete(run);
      this.#drive(run, () => run.start());
    }
  }

  #drive(run: AttemptRun, toItsEnd: () => Promise<void>): void {
    const { attempt, job } = run.attempt.assignment;
    if (takesSlot(job)) this.#running.add(run);
    void toItsEnd()
      .catch((error: unknown) =>
        this.context.log.error({ attempt, cause: messageOf(error) }, 'Cannot clean up after a job'),
      )
      .finally(() => {
        this.#open.delete(attempt);
        this.#running.delete(run);
        this.fillSlots();
        this.onRoom?.();
      });
  }
}
