import { uptime } from 'node:os';
import { pause } from '../../host/clock.ts';
import type { Completion, Execution } from '../../jobtypes/job-type.ts';
import { parseDuration } from '../../workload/duration.ts';
import type { EndReport, Progress } from '../../workload/plan/attempt-reports.ts';
import { outcomeOf, type StopReason } from '../../workload/plan/outcome.ts';
import { MAX_MESSAGE_LENGTH } from '../../workload/plan/records.ts';
import { errorCode, messageOf, Problem } from '../../workload/problem.ts';
import type { OpenAttempt } from '../journal/journal.ts';
import type { AttemptContext } from './attempt-context.ts';
import type { AttemptLog } from './attempt-log.ts';
import { propertiesOf } from './attempt-properties.ts';
import { prepareLaunch, type Preparation, type Prepared } from './prepare-launch.ts';

const DEFAULT_KILL_GRACE = '5s';
const RETRY_MS = 1000;
const STOP_PATIENCE_MS = 500;

/** Takes one attempt from its acceptance to its committed result. */
export class AttemptRun {
  /** Why it cannot start yet. */
  stalled?: string;
  began?: { at: number; pid: number | null };
  progress?: Progress;
  #stop?: StopReason;
  #execution?: Execution;
  #cancelTimeout?: () => void;

  constructor(
    readonly attempt: OpenAttempt,
    private readonly context: AttemptContext,
  ) {
    this.#stop = attempt.stop;
  }

  async start(): Promise<void> {
    const { journal } = this.context;
    const prepared = await this.#prepareWhenThereIsSpace();
    if (prepared === undefined) return this.#finishUnstarted();
    if ('passedOver' in prepared)
      return this.#finish({ ending: { kind: 'passed-over', message: prepared.passedOver } });
    if ('error' in prepared) {
      const { error, log } = prepared;
      const message = error instanceof Problem ? `${error.message} ${error.remedy}` : messageOf(error);
      const kind = error instanceof Problem && error.code === 'forbidden' ? 'denied' : 'not-started';
      return this.#finish({ ending: { kind, message } }, log);
    }
    // The promise of at most one start rests on this order: after this commit the attempt is only ever recovered.
    await journal.launching(this.attempt.assignment.attempt, prepared.launch);
    if (this.#stop) await this.#finishUnstarted(prepared.log);
    else await this.#finish(await this.#follow(prepared), prepared.log);
    prepared.execution.release();
  }

  /** Rejoins an attempt that an earlier agent launched. */
  async resume(recovered: Prepared): Promise<void> {
    const completion = await this.#follow(recovered);
    if (completion.untouched) {
      await this.context.journal.launching(this.attempt.assignment.attempt);
      recovered.execution.release();
      recovered.log.stdlist.discard();
      this.#execution = undefined;
      return this.start();
    }
    await this.#finish(completion, recovered.log);
    recovered.execution.release();
  }

  stop(reason: StopReason): void {
    if (this.#stop) return;
    this.#stop = reason;
    // The reason is recorded first if the disk allows. A runaway job may be the very thing that has filled it.
    const cancelTimer = this.context.clock.after(STOP_PATIENCE_MS, () => this.#cancel());
    void this.context.journal.stopping(this.attempt.assignment.attempt, reason).then(() => {
      cancelTimer();
      this.#cancel();
    });
  }

  answer(key: string, reply: string): void {
    try {
      this.#execution?.answer?.(key, reply);
    } catch (error) {
      this.context.log.error(
        { attempt: this.attempt.assignment.attempt, cause: messageOf(error) },
        'Cannot pass on a reply',
      );
      // It is asked anew.
      this.context.journal.reportSoon({ type: 'progress', attempt: this.attempt.assignment.attempt, inquiry: null });
      this.reportState();
    }
  }

  reportState(): void {
    const [{ attempt }, { journal }] = [this.attempt.assignment, this.context];
    if (this.began) journal.reportSoon({ type: 'started', attempt, ...this.began });
    if (this.progress) journal.reportSoon({ type: 'progress', attempt, ...this.progress });
  }

  detach(): void {
    this.#cancelTimeout?.();
    this.#execution?.detach();
  }

  async #follow({ execution, log, launch }: Prepared): Promise<Completion> {
    const { job } = this.attempt.assignment;
    const { clock } = this.context;
    this.#execution = execution;
    const running = execution.run({
      started: (pid, at = launch.at) => {
        if (this.began) return;
        [this.began, this.progress] = [{ at, pid }, undefined];
        this.reportState();
      },
      progress: ({ queued, inquiry }) => {
        const fit = (text: string): string =>
          log
            .mask(text)
            .replaceAll('\0', '')
            .slice(0, MAX_MESSAGE_LENGTH - 10);
        this.progress = {
          queued: queued && fit(queued),
          inquiry: inquiry && { key: inquiry.key, text: fit(inquiry.text) },
        };
        this.reportState();
      },
      output: (bytes) => log.write(bytes),
    });
    if (this.#stop) this.#cancel();
    else if (job.timeout !== undefined) {
      const elapsedMs = launch === this.attempt.launch ? (uptime() - (launch.uptime ?? 0)) * 1000 : 0;
      this.#cancelTimeout = clock.after(parseDuration(job.timeout) - elapsedMs, () => this.stop('timeout'));
    }
    const completion = await running.catch((error: unknown): Completion => ({
      ending: { kind: 'lost', message: `The agent could not follow the job: ${messageOf(error)}` },
    }));
    this.#cancelTimeout?.();
    return completion;
  }

  /** Undefined if the attempt is stopped first. */
  async #prepareWhenThereIsSpace(): Promise<Preparation | undefined> {
    const { log, clock } = this.context;
    while (this.#stop === undefined) {
      const prepared = await prepareLaunch(this.attempt, this.context);
      const cause = 'error' in prepared && isDiskFull(prepared.error) ? messageOf(prepared.error) : undefined;
      if (cause && !this.stalled)
        log.error({ attempt: this.attempt.assignment.attempt, cause }, 'The disk is full; a job waits for space');
      this.stalled = cause;
      if (cause === undefined) return prepared;
      if ('log' in prepared) prepared.log?.stdlist.discard();
      await pause(RETRY_MS, undefined, clock);
    }
    return undefined;
  }

  #cancel(): void {
    this.#execution?.cancel(parseDuration(this.attempt.assignment.job.killGrace ?? DEFAULT_KILL_GRACE));
  }

  #finishUnstarted(log?: AttemptLog): Promise<void> {
    return this.#finish({ ending: { kind: 'not-started', message: 'Stopped' }, cancelled: true }, log);
  }

  async #finish(
    { ending, at, cancelled, note, outputDropped, files, usage, properties, propertiesCut }: Completion,
    log?: AttemptLog,
  ): Promise<void> {
    const { attempt, job } = this.attempt.assignment;
    const outcome = outcomeOf(job, ending, cancelled ? this.#stop : undefined);
    const start = ending.kind === 'not-started' ? undefined : this.began;
    // File times are coarser than the clock, and the clock can step back.
    const endedAt = Math.max(at ?? this.context.clock.now(), start?.at ?? 0);
    await log?.end();
    const cut = (log?.cut ?? outputDropped) && `The log was cut short${log?.cut ? `: ${log.cut}` : ''}`;
    const text = [
      outcome.message,
      note,
      cut,
      propertiesCut && 'Its properties passed the limit of 100 kB, and none is kept',
    ]
      .filter(Boolean)
      .join('. ');
    const result: EndReport = {
      type: 'ended',
      attempt,
      at: endedAt,
      ...outcome,
      message: (log?.mask(text) ?? text).replaceAll('\0', '').slice(0, MAX_MESSAGE_LENGTH) || null,
      startedAt: start?.at ?? null,
      pid: start?.pid ?? null,
      logBytes: log?.stdlist.size ?? 0,
      files,
      usage,
      properties: log && propertiesOf(this.attempt.assignment, properties, log, this.context.stdlistFolder),
    };
    log?.writeTrailer(result);
    await this.context.journal.ended({ result, log: log?.stdlist.place });
    log?.announce(true);
    this.context.log.debug({ attempt, status: result.status, returnCode: result.returnCode }, 'Job ended');
  }
}

function isDiskFull(error: unknown): boolean {
  return ['ENOSPC', 'EDQUOT'].includes(errorCode(error) ?? '') || (error instanceof Error && isDiskFull(error.cause));
}
