import { isOccurrenceId } from '../../workload/ids.ts';
import type { JobCommand } from '../../workload/plan/job-commands.ts';
import type { JobView } from '../../workload/plan/job-view.ts';
import { Problem } from '../../workload/problem.ts';
import { ApiClient, route, type ClientOptions, type Query } from '../client/api-client.ts';
import { awaitJobEnd } from '../client/await-job.ts';
import { jobTable } from '../terminal/job-table.ts';
import { print, printJson, remark } from '../terminal/print.ts';
import { plural } from '../terminal/text.ts';

interface JobCommandOptions extends ClientOptions {
  readonly wait?: boolean;
  readonly dependencies?: boolean;
  readonly onward?: boolean;
  readonly undo?: boolean;
}

type Run = (options: JobCommandOptions, id: string, value?: string | number) => Promise<number>;

const DONE: Record<JobCommand, string> = {
  kill: 'Asked the agent to kill',
  abandon: 'Abandoned',
  cancel: 'Cancelled',
  hold: 'Holding',
  release: 'Released',
  waive: 'Waived the dependencies of',
  rerun: 'Rerunning',
  nop: 'Changed',
  priority: 'Changed',
  confirm: 'Confirmed',
  reply: 'Answered',
};

const FOR_OCCURRENCES: readonly JobCommand[] = ['kill', 'cancel', 'hold', 'release', 'waive', 'rerun', 'reply'];

export const kill: Run = (options, id) => give('kill', id, options);
export const abandon: Run = (options, id) => give('abandon', id, options);
export const cancel: Run = (options, id) => give('cancel', id, options);
export const hold: Run = (options, id) => give('hold', id, options);
export const release: Run = (options, id) => give(options.dependencies ? 'waive' : 'release', id, options);
export const rerun: Run = (options, id) => give('rerun', id, options, { onward: options.onward });
export const nop: Run = (options, id) => give('nop', id, options, { on: !options.undo });
export const priority: Run = (options, id, to) => give('priority', id, options, { to });
export const confirm: Run = (options, id, as) => give('confirm', id, options, { as });

export const reply: Run = async (options, target, given) => {
  // Only a job can have an inquiry, whose reply may be any text.
  const answer =
    /-\d+$/.test(target) && isOccurrenceId(target.replace(/-\d+$/, '')) ? given : String(given).toLowerCase();
  // Ids have digits in them, and a prompt may well be named "confirmation".
  if (/\d/.test(target) && isOccurrenceId(target.replace(/-\d+$/, '')))
    return give('reply', target, options, { answer });
  const jobs = await new ApiClient(options).post<JobView[]>(route`/prompts/${target}/reply`, undefined, { answer });
  return showMany(jobs, `Answered ${target}, for`, '', options);
};

async function give(command: JobCommand, id: string, options: JobCommandOptions, query?: Query): Promise<number> {
  const api = new ApiClient(options);
  if (isOccurrenceId(id) && FOR_OCCURRENCES.includes(command)) {
    if (options.wait ?? options.onward)
      throw new Problem(
        'invalid',
        `${id} is an occurrence; --wait and --onward are for a job.`,
        `See its jobs in: outrider jobs --occurrence ${id}`,
      );
    const jobs = await api.post<JobView[]>(route`/occurrences/${id}/${command}`, undefined, query);
    return showMany(jobs, DONE[command], ` of occurrence ${id}`, options);
  }
  const [changed, ...others] = await api.post<[JobView, ...JobView[]]>(route`/jobs/${id}/${command}`, undefined, query);
  const isQueued = command !== 'abandon' && remarkOnQueue([changed, ...others]);
  const knockOn = others.length > 0 ? ` That changed ${plural(others.length, 'successor')}.` : '';
  if (!options.json) print(isQueued ? `Queued the command for job ${id}.` : `${DONE[command]} job ${id}.${knockOn}`);
  if (command === 'kill' && !isQueued && changed.waitingFor.some(({ kind }) => kind === 'agent')) {
    remark(
      `outrider: agent ${changed.agent ?? ''} is offline, and the kill waits for it. If it is gone for good: outrider abandon ${id}`,
    );
  }
  const job = options.wait ? await awaitJobEnd(api, id) : changed;
  if (options.json) printJson(job);
  else print(jobTable([job, ...others]).join('\n'));
  return options.wait && command === 'rerun' && job.status !== 'SUCC' ? 1 : 0;
}

function showMany(jobs: JobView[], done: string, where: string, { json }: ClientOptions): number {
  const isQueued = remarkOnQueue(jobs);
  if (json) printJson({ jobs });
  else print(`${isQueued ? 'Queued the command for' : done} ${plural(jobs.length, 'job')}${where}.`);
  return 0;
}

function remarkOnQueue(jobs: readonly JobView[]): boolean {
  const agents = new Set(jobs.flatMap(({ pending, decider }) => (pending.length > 0 ? decider : [])));
  for (const agent of agents) {
    remark(
      `outrider: agent ${agent ?? ''} has not confirmed this, and goes on as before until it does. See: outrider pending`,
    );
  }
  return agents.size > 0;
}
