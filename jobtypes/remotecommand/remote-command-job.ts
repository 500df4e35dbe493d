import type { Execution, JobType } from '../job-type.ts';
import { addressOf, secretsOf } from '../ssh/login-schema.ts';
import { workerType } from '../worker/worker-type.ts';
import type { RemoteCommandSettings } from './remote-command-schema.ts';
import { judgeEnding } from './verdict.ts';

// Room for the worker's last line, and for the notes that a sandbox adds after it.
const TAIL_BYTES = 16_384;

const worker = workerType<RemoteCommandSettings>({
  script: 'jobtypes/remotecommand/remote-command-worker.js',
  describe: (settings) => `ssh ${addressOf(settings)} ${settings.command.trim().replace(/\n.*/s, ' ...')}`,
  secrets: secretsOf,
  reads: ({ knownHosts }) => [knownHosts],
});

export const remoteCommandJob: JobType = {
  ...worker,
  prepare: async (job, launcher) => judged(await worker.prepare(job, launcher)),
  recover: (handle, launcher) => judged(worker.recover(handle, launcher)),
};

/** An unknown outcome must be LOST: as ABEND, a job's recovery could run the command a second time. */
function judged(execution: Execution): Execution {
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
      return { ...completion, ending: judgeEnding(completion.ending, tail.toString()) };
    },
  };
}
