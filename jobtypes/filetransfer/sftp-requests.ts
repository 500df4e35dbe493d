import { formatDuration } from '../../workload/duration.ts';
import { brokenConnection, fileFailure } from './failures.ts';

export type Reply<Result> = (error?: Error | null, result?: Result) => void;

/** Makes promises of ssh2's requests, which by themselves wait for ever on a closed channel or a server that hangs. */
export class SftpRequests {
  readonly #waiting = new Set<(cause: string) => void>();
  readonly #silence: NodeJS.Timeout;
  #cause: string | undefined;

  constructor(idleMs: number) {
    this.#silence = setTimeout(() => {
      if (this.#waiting.size > 0) this.abandon(`no answer for ${formatDuration(idleMs)} ("idleTimeout")`);
    }, idleMs);
  }

  /** `action` is for the error's message. */
  ask<Result = void>(action: string, send: (reply: Reply<Result>) => void): Promise<Result> {
    const answer = new Promise<Result>((resolve, reject) => {
      const abandon = (cause: string): void => reject(brokenConnection(action, cause));
      if (this.#cause !== undefined) {
        abandon(this.#cause);
        return;
      }
      send((error, result) => {
        this.#waiting.delete(abandon);
        this.#silence.refresh();
        if (!error) resolve(result as Result);
        else if (statusOf(error) === undefined) abandon(error.message);
        else reject(fileFailure('remoteFile', action, error.message));
      });
      this.#waiting.add(abandon);
      this.#silence.refresh();
    });
    // Many are in flight at once, and the first failure leaves the rest unawaited.
    answer.catch(() => undefined);
    return answer;
  }

  abandon(cause: string): void {
    this.#cause ??= cause;
    clearTimeout(this.#silence);
    for (const abandon of this.#waiting) abandon(this.#cause);
    this.#waiting.clear();
  }
}

/** Only an error that the server sent has a status. */
export function statusOf(error?: Error | null): number | undefined {
  return error && 'code' in error && typeof error.code === 'number' ? error.code : undefined;
}
