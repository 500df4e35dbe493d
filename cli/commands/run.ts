import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { hostSandbox } from '../../agent/host-sandbox.ts';
import { LocalRun } from '../../agent/local-run.ts';
import { DEFAULT_MAX_LOG_SIZE, DEFAULT_SLOTS } from '../../agent/options.ts';
import { SecretStore } from '../../agent/secrets/secret-store.ts';
import { openDataFolder, privateSubfolder } from '../../host/data-folder.ts';
import { rehearsed, type Rehearsal } from '../../workload/definitions/rehearsal.ts';
import { withVariables } from '../../workload/library/combine.ts';
import { Library } from '../../workload/library/library.ts';
import { link } from '../../workload/library/link.ts';
import { occurrenceView, type JobView } from '../../workload/plan/job-view.ts';
import { parseSize } from '../../workload/size.ts';
import { CapturedOutput } from '../captured-output.ts';
import { defaultAgentFolder, ownFolders } from '../default-folders.ts';
import { printJson, remark } from '../terminal/print.ts';
import { Progress } from '../terminal/progress.ts';
import { loadStreams, type FileOptions } from '../workload-files.ts';

interface RunOptions extends Rehearsal, FileOptions {
  readonly data?: string;
  readonly slots?: number;
  readonly with?: string[];
  readonly var?: Record<string, string>;
  readonly file?: string;
  readonly policy?: string;
  readonly json?: boolean;
}

export async function run(
  { data, slots = DEFAULT_SLOTS, json = false, file: input, policy, ...options }: RunOptions,
  file: string,
): Promise<number> {
  const workload = await loadStreams(file, options, 'nowhere');
  const library = new Library(workload);
  const streams = workload.streams.map((stream) =>
    rehearsed(link(withVariables(stream, options.var), library).stream, options),
  );
  const dropped = [...new Set(streams.flatMap((one) => one.dropped))];
  if (dropped.length > 0)
    remark(`outrider: running now, without ${dropped.join(', ')}. To heed times of day, add --keep-times.`);
  const local = new LocalRun({ ...workload, streams: streams.map(({ stream }) => stream) }, slots, input);
  const keptIn = data === undefined ? undefined : openDataFolder(data);
  const scratch = mkdtempSync(join(tmpdir(), 'outrider-run-'));
  process.once('exit', () => rmSync(scratch, { recursive: true, force: true }));

  const sandbox = hostSandbox(policy, [scratch, ...ownFolders(), ...(keptIn === undefined ? [] : [keptIn])]);

  const progress = new Progress(local.jobs(), json);
  const outputs = new Map(local.jobs().map((job) => [job.id, new CapturedOutput(job.encoding)]));
  // With no daemon, nothing could report on a job that was left running.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => local.abort());
  // A reader that goes away, as `head` does, is no reason to kill them.
  process.stdout.removeAllListeners('error').on('error', () => undefined);
  await local.run({
    stdlistFolder: privateSubfolder(keptIn ?? scratch, 'stdlist'),
    slotsFolder: privateSubfolder(scratch, 'slots'),
    cwd: process.cwd(),
    dataFolder: keptIn ?? scratch,
    sandbox,
    secrets: new SecretStore(keptIn ?? defaultAgentFolder()),
    maxLogBytes: parseSize(DEFAULT_MAX_LOG_SIZE),
    onChange: (job) =>
      progress.change({ job: job.id, status: job.status, message: job.message, durationMs: durationOf(job) }),
    onOutput: (id, bytes) => (json ? outputs.get(id)?.add(bytes) : progress.output(id, bytes)),
  });

  const jobs = local.jobs();
  progress.finish(jobs);
  if (json)
    printJson({
      occurrences: local.occurrences().map(occurrenceView),
      jobs: jobs.map((job) => ({ ...job, ...outputs.get(job.id)?.fields() })),
    });
  return local.occurrences().every(({ status }) => status === 'SUCC') ? 0 : 1;
}

function durationOf({ startedAt, endedAt }: JobView): number | undefined {
  return startedAt === null || endedAt === null ? undefined : Date.parse(endedAt) - Date.parse(startedAt);
}
