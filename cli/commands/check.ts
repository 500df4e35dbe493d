import { print, printJson } from '../terminal/print.ts';
import { plural } from '../terminal/text.ts';
import { loadWorkload } from '../workload-files.ts';

export async function check(options: { json?: boolean; encoding?: string }, files: string[]): Promise<void> {
  const workload = await loadWorkload(files, options.encoding);
  const jobs = workload.streams.reduce((count, stream) => count + stream.jobs.length, 0);
  if (options.json) printJson(workload);
  else print(`OK: ${plural(workload.streams.length, 'stream')}, ${plural(jobs, 'job')}.`);
}
