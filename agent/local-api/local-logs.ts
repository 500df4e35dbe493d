import { createReadStream } from 'node:fs';
import type { ServerResponse } from 'node:http';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { pause } from '../../host/clock.ts';
import { attemptIdOf, type AttemptId, type JobId } from '../../workload/ids.ts';
import { isFinal, isWaiting } from '../../workload/plan/status.ts';
import { errorCode, Problem } from '../../workload/problem.ts';
import type { OutputNotice } from '../attempts/attempt-context.ts';
import type { Journal } from '../journal/journal.ts';
import type { LocalJobs } from './local-jobs.ts';

export interface LogRequest {
  readonly attempt?: number;
  readonly raw: boolean;
  readonly follow: boolean;
  readonly offset: number;
}

const FOLLOW_MS = 100;

/** Serves stdlists as they stand on the agent. */
export class LocalLogs {
  readonly #growing = new Map<AttemptId, OutputNotice>();

  constructor(
    private readonly folder: string,
    private readonly journal: Journal,
  ) {}

  notice(notice: OutputNotice): void {
    if (notice.ended) this.#growing.delete(notice.attempt);
    else this.#growing.set(notice.attempt, notice);
  }

  async send(
    jobs: LocalJobs,
    id: JobId,
    { attempt: wanted, raw, follow, offset }: LogRequest,
    response: ServerResponse,
  ): Promise<void> {
    const { status, attempt: current } = jobs.view(id);
    const had = jobs.ownJob(id)?.attemptCount ?? current ?? 0;
    const latest = Math.max(1, had + Number(follow && isWaiting(status)));
    if (wanted !== undefined && wanted > latest)
      throw new Problem('not-found', `Job ${id} has no attempt ${wanted}.`, `It has had ${had}.`);
    const attempt = attemptIdOf(id, wanted ?? latest);
    response.setHeader('x-outrider-header-bytes', 0);
    for (let sent = offset; !response.destroyed;) {
      const ended = this.journal.findEnded(attempt);
      const { place = ended?.log, size = ended?.result.logBytes ?? 0 } = ended
        ? {}
        : (this.#growing.get(attempt) ?? {});
      if (place) {
        const [first, end] = [raw ? place.start : 0, ended && !raw ? Infinity : place.start + size];
        await this.#copy(place.path, first + sent, end, response);
        sent = Math.max(sent, end - first);
      }
      const own = jobs.ownJob(id);
      if (!follow || ended || (own && isFinal(own.status) && own.attempt?.id !== attempt)) break;
      await pause(FOLLOW_MS);
    }
    response.end();
  }

  async #copy(path: string, start: number, end: number, response: ServerResponse): Promise<void> {
    if (start >= end) return;
    const file = createReadStream(join(this.folder, path), { start, end: end - 1 });
    await new Promise((opened, failed) => file.once('open', opened).once('error', failed)).catch((error: unknown) => {
      throw errorCode(error) === 'ENOENT'
        ? new Problem(
            'not-found',
            'That log has been deleted from this agent.',
            'Read it from the controller, without --local.',
          )
        : error;
    });
    await pipeline(file, response, { end: false });
  }
}
