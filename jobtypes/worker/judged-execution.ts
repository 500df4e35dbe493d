import type { Ending } from '../../workload/plan/outcome.ts';
import type { Completion, Execution } from '../job-type.ts';

/** Says how a job ended, from how its worker did and the end of its output. */
export type Judge = (completion: Completion, tail: string) => Ending;

// Room for the worker's last line, and for the notes that a sandbox adds after it.
const TAIL_BYTES = 16_384;

/** An unknown outcome must be LOST: as ABEND, a job's recovery could do the work a second time. */
export function judged(execution: Execution, judge: Judge | undefined): Execution {
  if (judge === undefined) return execution;
  return {
    handle: execution.handle,
    cancel: (graceMs) => execution.cancel(graceMs),
    release: () => execution.release(),
    detach: () => execution.detach(),
    async run(watcher) {
      let tail = Buffer.alloc(0);
      const completion = await execution.run({
        started: (pid, at) => watcher.started(pid, at),
        progress: (progress) => watcher.progress?.(progress),
        output(bytes) {
          tail = Buffer.concat([tail, bytes.subarray(-TAIL_BYTES)]).subarray(-TAIL_BYTES);
          return watcher.output(bytes);
        },
      });
      return { ...completion, ending: judge(completion, tail.toString()) };
    },
  };
}
