import { pause } from '../../host/clock.ts';
import type { Appetite } from '../../jobtypes/job-type.ts';
import type { Assignment } from '../../workload/plan/assignment.ts';
import type { EndReport } from '../../workload/plan/attempt-reports.ts';
import { messageOf } from '../../workload/problem.ts';
import { formatSize, parseSize } from '../../workload/size.ts';
import type { Stdlist } from '../logs/stdlist.ts';
import { Masker, maskText } from '../secrets/masker.ts';
import type { AttemptContext } from './attempt-context.ts';

const RETRY_MS = 500;
// Until then the job waits for the disk. After that it matters more that it finishes and reports.
const MAX_RETRIES = 120;

/** Takes a running job's output to its stdlist, masked and within its limit, and announces it. */
export class AttemptLog {
  /** Why the log ends before the output does. */
  cut?: string;
  readonly #masker?: Masker;
  readonly #limit: number;
  #cutIsMarked = false;

  constructor(
    readonly stdlist: Stdlist,
    private readonly assignment: Assignment,
    private readonly secrets: readonly string[],
    private readonly context: AttemptContext,
  ) {
    const { encoding, maxLogSize } = assignment.job;
    this.#masker = secrets.length > 0 ? new Masker(secrets, encoding) : undefined;
    this.#limit = Math.min(context.maxLogBytes, maxLogSize === undefined ? Infinity : parseSize(maxLogSize));
  }

  async write(bytes: Buffer): Promise<Appetite> {
    if (this.cut === undefined) await this.#store(this.#masker?.push(bytes) ?? bytes);
    return this.cut === undefined ? 'more' : 'enough';
  }

  /** Stores what was held back. From here on the size is final. */
  async end(): Promise<void> {
    if (this.#masker && this.cut === undefined) await this.#store(this.#masker.end());
    this.stdlist.keepEarlierOutput();
    this.#markCut();
  }

  /** Keeps what is stored, and takes no more. */
  abandon(cause: string): void {
    this.cut = cause;
  }

  mask(text: string): string {
    return this.#masker ? maskText(text, this.secrets) : text;
  }

  writeTrailer(result: EndReport): void {
    try {
      this.stdlist.finish(result);
    } catch (error) {
      this.context.log.error(
        { attempt: result.attempt, cause: messageOf(error) },
        'Cannot write the trailer of a job log',
      );
    }
  }

  announce(ended: boolean): void {
    const { place, size } = this.stdlist;
    if (size > 0) this.context.onOutput({ attempt: this.assignment.attempt, place, size, ended });
  }

  async #store(bytes: Buffer): Promise<void> {
    const room = this.#limit - this.stdlist.size;
    const failure = await this.#append(bytes.subarray(0, room));
    if (failure !== undefined) this.cut = `it could not be written (${failure})`;
    else if (bytes.length > room) this.cut = `it reached its limit of ${formatSize(this.#limit)}`;
    this.#markCut();
    this.announce(false);
  }

  async #append(bytes: Buffer): Promise<string | undefined> {
    let failure = this.#tryAppend(bytes);
    if (failure === undefined) return undefined;
    const kept = Buffer.from(bytes);
    const { log, clock } = this.context;
    log.error(
      { attempt: this.assignment.attempt, cause: failure },
      'Cannot write a job log; will keep trying for a minute',
    );
    for (let retries = 0; failure !== undefined && retries < MAX_RETRIES; retries += 1) {
      await pause(RETRY_MS, undefined, clock);
      failure = this.#tryAppend(kept);
    }
    return failure;
  }

  #markCut(): void {
    if (this.cut === undefined || this.#cutIsMarked) return;
    this.#cutIsMarked = this.#tryAppend(Buffer.from(cutMark(this.cut))) === undefined;
  }

  #tryAppend(bytes: Buffer): string | undefined {
    try {
      if (bytes.length > 0) this.stdlist.append(bytes);
      return undefined;
    } catch (error) {
      return messageOf(error);
    }
  }
}

function cutMark(cause: string): string {
  return `\n[outrider: the log ends here, because ${cause}]\n`;
}
