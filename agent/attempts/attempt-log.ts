import { pause } from '../../host/clock.ts';
import type { AttemptId } from '../../workload/ids.ts';
import type { EndReport } from '../../workload/plan/attempt-reports.ts';
import { messageOf } from '../../workload/problem.ts';
import type { Stdlist } from '../logs/stdlist.ts';
import type { AttemptContext } from './attempt-context.ts';

const RETRY_MS = 1000;

/** Takes a running job's output to its stdlist, and announces it. */
export class AttemptLog {
  constructor(
    readonly stdlist: Stdlist,
    private readonly attempt: AttemptId,
    private readonly context: AttemptContext,
  ) {}

  /** Waits for as long as the disk is full. */
  async write(bytes: Buffer): Promise<void> {
    const failure = this.#tryAppend(bytes);
    if (failure !== undefined) {
      const kept = Buffer.from(bytes);
      this.context.log.error({ attempt: this.attempt, cause: failure }, 'Cannot write a job log; will keep trying');
      do await pause(RETRY_MS, undefined, this.context.clock);
      while (this.#tryAppend(kept) !== undefined);
    }
    this.announce(false);
  }

  finish(result: EndReport): void {
    try {
      this.stdlist.finish(result);
    } catch (error) {
      this.context.log.error(
        { attempt: this.attempt, cause: messageOf(error) },
        'Cannot write the trailer of a job log',
      );
    }
  }

  announce(ended: boolean): void {
    const { place, size } = this.stdlist;
    if (size > 0) this.context.onOutput({ attempt: this.attempt, place, size, ended });
  }

  #tryAppend(bytes: Buffer): string | undefined {
    try {
      this.stdlist.append(bytes);
      return undefined;
    } catch (error) {
      return messageOf(error);
    }
  }
}
