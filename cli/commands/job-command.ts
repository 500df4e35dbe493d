import type { JobView } from '../../workload/plan/job-view.ts';
import type { JobCommand, OccurrenceCommand } from '../../workload/plan/operator-commands.ts';
import { ApiClient, route, type ClientOptions } from '../client/api-client.ts';
import { awaitJobEnd } from '../client/await-job.ts';
import { jobTable } from '../terminal/job-table.ts';
import { print, printJson, remark } from '../terminal/print.ts';
import { plural } from '../terminal/text.ts';

type JobCommandOptions = ClientOptions & { readonly wait?: boolean };

const DONE: Record<JobCommand, string> = {
  kill: 'Asked the agent to kill',
  abandon: 'Abandoned',
  cancel: 'Cancelled',
  hold: 'Holding',
  release: 'Released',
  rerun: 'Rerunning',
};

export const kill = jobCommand('kill');
export const abandon = jobCommand('abandon');
export const cancel = jobCommand('cancel');
export const hold = jobCommand('hold');
export const release = jobCommand('release');
export const rerun = jobCommand('rerun');

function jobCommand(command: JobCommand): (options: JobCommandOptions, id: string) => Promise<number> {
  return async (options, id) => {
    const api = new ApiClient(options);
    const isOccurrence = /^[0-9a-z]{12}$/.test(id);
    if (isOccurrence && (command === 'cancel' || command === 'release'))
      return commandOccurrence(api, command, id, options);

    const [changed, ...others] = await api.post<[JobView, ...JobView[]]>(route`/jobs/${id}/${command}`);
    const knockOn = others.length > 0 ? ` That changed ${plural(others.length, 'successor')}.` : '';
    if (!options.json) print(`${DONE[command]} job ${id}.${knockOn}`);
    if (command === 'kill' && changed.waitingFor.length > 0) {
      remark(
        `outrider: agent ${changed.agent ?? ''} is offline, and the kill waits for it. If it is gone for good: outrider abandon ${id}`,
      );
    }
    const job = options.wait ? await awaitJobEnd(api, id) : changed;
    if (options.json) printJson(job);
    else print(jobTable([job, ...others]).join('\n'));
    return options.wait && command === 'rerun' && job.status !== 'SUCC' ? 1 : 0;
  };
}

async function commandOccurrence(
  api: ApiClient,
  command: OccurrenceCommand,
  id: string,
  { json }: ClientOptions,
): Promise<number> {
  const jobs = await api.post<JobView[]>(route`/occurrences/${id}/${command}`);
  if (json) printJson({ jobs });
  else print(`${DONE[command]} ${plural(jobs.length, 'job')} of occurrence ${id}.`);
  return 0;
}
