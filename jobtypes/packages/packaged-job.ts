import type { JobType } from '../job-type.ts';
import { workerType } from '../worker/worker-type.ts';
import type { Declaration } from './declaration.ts';

/** A job type from a package. Its `worker` is an absolute path. */
export function packagedJob(folder: string, { name, worker, secrets = [], reads = [] }: Declaration): JobType {
  return workerType<Record<string, string | undefined>>({
    script: 'jobtypes/packages/packaged-worker.js',
    describe: () => name,
    secrets: (settings) => secrets.map((key) => settings[key]),
    reads: (settings) => reads.map((key) => settings[key]),
    args({ bring }) {
      bring(folder, { inPlace: true });
      return [worker];
    },
  });
}
