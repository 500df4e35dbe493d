import { constants } from 'node:os';
import { basename } from 'node:path';
import type { JobView } from '../../workload/plan/job-view.ts';
import { isWaiting } from '../../workload/plan/status.ts';
import { Problem } from '../../workload/problem.ts';
import { CapturedOutput } from '../captured-output.ts';
import { ApiClient, route, type ClientOptions } from '../client/api-client.ts';
import { awaitJobEnd } from '../client/await-job.ts';
import { followOutput } from '../../client/follow-output.ts';
import { submitWork } from '../client/submit-work.ts';
import { absentWorkstations } from '../client/workstations.ts';
import { restrictionsOf, type RestrictionOptions } from '../restrictions.ts';
import { printBytes, printJson, remark } from '../terminal/print.ts';
import { printable } from '../terminal/text.ts';

interface ExecOptions extends ClientOptions, RestrictionOptions {
  readonly on?: string;
  readonly cwd?: string;
  readonly user?: string;
  readonly env?: Record<string, string>;
  readonly secret?: Record<string, string>;
  readonly timeout?: string;
  readonly key?: string;
}

const STREAM = 'EXEC';
// As timeout(1) and the shell use them.
const EXIT = { timedOut: 124, unknown: 125, notStarted: 127, signalBase: 128, interrupted: 130 };

export async function exec(options: ExecOptions, [program = '', ...args]: string[]): Promise<number> {
  const { on: workstation, cwd, user, env, secret: secrets, timeout } = options;
  const restrictions = restrictionsOf(options);
  const api = new ApiClient(options);
  const [absence] = await absentWorkstations(api, [workstation ?? null]);
  if (absence?.known === false)
    throw new Problem('not-found', absence.message, 'See the agents and their pools in: outrider agents');

  const name = printable(basename(program)).slice(0, 100).trim() || 'command';
  const job = { name, workstation, cwd, user, env, secrets, timeout, ...restrictions, with: { program, args } };
  const { jobs, repeated } = await submitWork(
    api,
    { workload: { streams: [{ name: STREAM, jobs: [job] }] } },
    options.key,
  );
  const { id = '', attempt = null, stream, name: firstName } = jobs[0] ?? {};
  if (stream !== STREAM || firstName !== name) {
    throw new Problem(
      'conflict',
      `That key has already been used for other work (stream ${stream ?? 'with no jobs'}).`,
      'Choose another key.',
    );
  }
  if (repeated) remark(`outrider: nothing new: this key has already submitted job ${id}, whose output follows.`);
  else if (absence) remark(`outrider: ${absence.message} Job ${id} waits for it; Ctrl-C cancels the job.`);
  stopOnInterrupt(api, id);

  const captured = new CapturedOutput();
  await followOutput(api, id, attempt ?? 1, options.json ? captured.add : printBytes);
  const ended = await awaitJobEnd(api, id);
  if (options.json) printJson({ ...ended, repeated, ...captured.fields() });
  else if (ended.reason !== 'exit')
    remark(`outrider: job ${id} is ${ended.status}${ended.message ? `: ${ended.message}` : ''}`);
  return exitCodeOf(ended);
}

function exitCodeOf({ status, reason, returnCode, signal }: JobView): number {
  if (reason === 'timeout') return EXIT.timedOut;
  // A job that was killed must not pass for a success, even if it exited 0 on its way out.
  if (returnCode !== null) return returnCode === 0 && status !== 'SUCC' ? 1 : returnCode;
  if (signal !== null && signal in constants.signals)
    return EXIT.signalBase + constants.signals[signal as NodeJS.Signals];
  return status === 'FAIL' ? EXIT.notStarted : EXIT.unknown;
}

/** Ctrl-C stops the job, as it would a local command. A second one only stops the waiting. */
function stopOnInterrupt(api: ApiClient, id: string): void {
  const stop = async (): Promise<unknown> => {
    const { status } = await api.get<JobView>(route`/jobs/${id}`);
    const kill = (): Promise<unknown> => api.post(route`/jobs/${id}/kill`);
    return isWaiting(status) ? api.post(route`/jobs/${id}/cancel`).catch(kill) : kill();
  };
  process.once('SIGINT', () => {
    remark(`outrider: stopping job ${id}. Press Ctrl-C again to leave without waiting.`);
    process.once('SIGINT', () => process.exit(EXIT.interrupted));
    stop().catch((error: unknown) => remark(`outrider: ${error instanceof Problem ? error.message : String(error)}`));
  });
}
