import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Completion, Execution, Watcher } from '../job-type.ts';
import { NewsReader } from './news-stream.ts';
import type { News, Outcome } from './order.ts';
import { replaceFile } from './system/stored.ts';

/** Stored beside the launcher's own handle. */
export interface MonitorHandle {
  readonly repliesFolder: string;
}

/** Follows a monitor: takes its news out of its output, and passes replies to it. */
export class MonitoredExecution implements Execution {
  readonly handle: MonitorHandle;

  constructor(
    private readonly inner: Execution,
    repliesFolder: string,
  ) {
    this.handle = { ...(inner.handle as object), repliesFolder };
  }

  async run(watcher: Watcher): Promise<Completion> {
    const reader = new NewsReader();
    const heard: { pid: number | null; isFull?: boolean; outcome?: Outcome } = { pid: null };
    const hear = (news: News): void => {
      if (news.type === 'queued') watcher.progress?.({ queued: `job queue ${news.queue}, as ${news.job}` });
      else if (news.type === 'active') watcher.started(heard.pid, news.at);
      else if (news.type === 'inquiry') watcher.progress?.({ inquiry: news.inquiry });
      else heard.outcome = news;
    };
    const completion = await this.inner.run({
      started: (pid) => (heard.pid = pid),
      // A log that is full must not cost the result, so the rest is still read.
      async output(bytes) {
        for (const part of reader.read(bytes)) {
          if (!Buffer.isBuffer(part)) hear(part);
          else if (!heard.isFull && (await watcher.output(part)) === 'enough') heard.isFull = true;
        }
        return 'more';
      },
    });
    const { outcome } = heard;
    if (outcome === undefined) return withoutResult(completion);
    if (outcome.type !== 'ended') return { ...completion, ending: { kind: outcome.type, message: outcome.message } };
    const note = [outcome.note, completion.note].filter(Boolean).join('. ') || undefined;
    return { ...completion, ending: { kind: 'exited', code: outcome.code }, note };
  }

  answer(key: string, reply: string): void {
    if (/^[\w-]+$/.test(key)) replaceFile(join(this.handle.repliesFolder, key), reply);
  }

  cancel(graceMs: number): void {
    this.inner.cancel(graceMs);
  }

  release(): void {
    this.inner.release();
    rmSync(this.handle.repliesFolder, { recursive: true, force: true });
  }

  detach(): void {
    this.inner.detach();
  }
}

/** The monitor's own ending says nothing of the job, which on a real system may even be running still. */
function withoutResult(completion: Completion): Completion {
  const { ending, cancelled } = completion;
  if (cancelled || (ending.kind !== 'exited' && ending.kind !== 'signalled') || completion.note) return completion;
  const how = ending.kind === 'exited' ? `with code ${ending.code}` : `by ${ending.signal}`;
  return { ...completion, ending: { kind: 'lost', message: `The job's monitor ended ${how} before it had a result` } };
}
