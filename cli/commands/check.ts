import { DEFINITION_KINDS } from '../../workload/definitions/workload-schema.ts';
import { print, printJson } from '../terminal/print.ts';
import { plural } from '../terminal/text.ts';
import { loadWorkload, type FileOptions } from '../workload-files.ts';

const NOUNS = { template: 'job definition', question: 'prompt', other: 'other object' } as Partial<
  Record<string, string>
>;

export async function check(options: FileOptions & { json?: boolean }, files: string[]): Promise<void> {
  const workload = await loadWorkload(files, { ...options, mapInFull: true });
  const jobs = workload.streams.reduce((count, stream) => count + stream.jobs.length, 0);
  const others = DEFINITION_KINDS.flatMap((kind) => {
    const count = kind === 'stream' ? 0 : (workload[`${kind}s`]?.length ?? 0);
    return count > 0 ? plural(count, NOUNS[kind] ?? kind) : [];
  });
  if (options.json) printJson(workload);
  else
    print(
      `OK: ${plural(workload.streams.length, 'stream')}, ${plural(jobs, 'job')}.`,
      ...(others.length > 0 ? [`Also: ${others.join(', ')}.`] : []),
    );
}
