import { statSync } from 'node:fs';
import type { SubmissionView } from '../../controller/api/occurrence-routes.ts';
import type { Workload } from '../../workload/definitions/workload-schema.ts';
import type { JobView, OccurrenceView } from '../../workload/plan/job-view.ts';
import { ApiClient, route, type ClientOptions } from '../client/api-client.ts';
import { followOccurrences } from '../client/follow-occurrences.ts';
import { patiently } from '../client/patiently.ts';
import { submitWork } from '../client/submit-work.ts';
import { absentWorkstations } from '../client/workstations.ts';
import { print, printJson, remark } from '../terminal/print.ts';
import { Progress } from '../terminal/progress.ts';
import { plural, printable } from '../terminal/text.ts';
import { loadStreams, type FileOptions } from '../workload-files.ts';

interface SubmitOptions extends ClientOptions, FileOptions {
  readonly wait?: boolean;
  readonly logs?: boolean;
  readonly file?: string;
  readonly key?: string;
  readonly with?: string[];
  readonly var?: Record<string, string>;
}

const INTERRUPTED = 130;

export async function submit(options: SubmitOptions, target: string): Promise<number> {
  const what = isFile(target) ? { workload: await loadForSubmission(target, options) } : { stream: target };
  const api = new ApiClient(options);
  const submission = await submitWork(api, { ...what, file: options.file, variables: options.var }, options.key);
  if (!options.json) print(...announcement(submission));
  // The work is stored: a failure here must not suggest otherwise.
  const absences = await absentWorkstations(
    api,
    submission.jobs
      .filter(({ attempt, status }) => attempt === null && status !== 'SUPPR')
      .map(({ workstation }) => workstation),
  ).catch(() => []);
  for (const { message } of absences) remark(`outrider: ${message} Its jobs will wait.`);

  const waits = options.wait === true || options.logs === true;
  const { occurrences, jobs } = waits ? await wait(api, submission, options) : submission;
  if (options.json) printJson({ repeated: submission.repeated, occurrences, jobs });
  return waits && occurrences.some(({ status }) => status !== 'SUCC') ? 1 : 0;
}

async function loadForSubmission(path: string, options: SubmitOptions): Promise<Workload> {
  const workload = await loadStreams(path, options, 'stored');
  const { streams, workstations } = workload;
  if (workstations)
    remark(
      `outrider: the workstations of ${path} are not stored. Their limits and policies take effect through: outrider apply`,
    );
  if (streams.some(({ runCycles, triggers }) => runCycles ?? triggers))
    remark('outrider: this submits one run, now. Run cycles and triggers take effect through: outrider apply');
  return workload;
}

function isFile(target: string): boolean {
  try {
    return target === '-' || /\.(ya?ml|json)$/i.test(target) || !statSync(target).isDirectory();
  } catch {
    return false;
  }
}

function announcement({ occurrences, jobs, repeated }: SubmissionView): string[] {
  const counts = new Map<string, number>();
  for (const { occurrence } of jobs) counts.set(occurrence, (counts.get(occurrence) ?? 0) + 1);
  return occurrences.map(({ id, stream }) => {
    const what = `${printable(stream)} as occurrence ${id}, with ${plural(counts.get(id) ?? 0, 'job')}`;
    return repeated ? `Nothing new: this key has already submitted ${what}.` : `Submitted ${what}.`;
  });
}

async function wait(
  api: ApiClient,
  submission: SubmissionView,
  { json = false, logs = false }: SubmitOptions,
): Promise<Pick<SubmissionView, 'occurrences' | 'jobs'>> {
  const progress = new Progress(submission.jobs, json);
  process.once('SIGINT', () => {
    progress.remark('outrider: no longer waiting. The work goes on: see outrider jobs.');
    process.exit(INTERRUPTED);
  });
  await followOccurrences(api, submission, progress, logs && !json).finally(() => progress.stop());
  const occurrences = [];
  const jobs = [];
  for (const { id } of submission.occurrences) {
    occurrences.push(await patiently(() => api.get<OccurrenceView>(route`/occurrences/${id}`)));
    jobs.push(await patiently(() => api.list<JobView>('/jobs', { occurrence: id }, (job) => job.id)));
  }
  progress.finish(jobs.flat());
  return { occurrences, jobs: jobs.flat() };
}
