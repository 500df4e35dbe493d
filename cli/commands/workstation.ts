import type { AgentView } from '../../controller/agents/agent-view.ts';
import type { SettingView } from '../../controller/api/setting-routes.ts';
import { pause as sleep } from '../../host/clock.ts';
import { nameKey } from '../../workload/names.ts';
import type { JobView } from '../../workload/plan/job-view.ts';
import { ApiClient, route, type ClientOptions } from '../client/api-client.ts';
import { patiently } from '../client/patiently.ts';
import { print, printJson, remark } from '../terminal/print.ts';
import { plural } from '../terminal/text.ts';
import { remarkOnPending } from './pending.ts';

type Options = ClientOptions & { readonly wait?: boolean };

const POLL_MS = 500;

export const pause = (options: Options, name: string): Promise<void> => set(options, name, 'pause', 'is paused');
export const resume = (options: Options, name: string): Promise<void> =>
  set(options, name, 'resume', 'takes jobs again');
export const drain = (options: Options, name: string): Promise<void> =>
  set(options, name, 'drain', options.wait ? 'is drained' : 'is draining');

async function set(options: Options, name: string, command: string, outcome: string): Promise<void> {
  const api = new ApiClient(options);
  const { pending } = await api.post<SettingView>(route`/workstations/${name}/${command}`);
  remarkOnPending(pending);
  if (options.wait) await untilIdle(api, name);
  if (options.json) printJson({ workstation: name, pending: options.wait ? [] : pending });
  else if (options.wait === true || pending.length === 0) print(`${name} ${outcome}.`);
}

/** An agent that has not heard of the drain may be starting jobs, so it is not idle. */
async function untilIdle(api: ApiClient, name: string): Promise<void> {
  const isNamed = (other: string | null): boolean => nameKey(other ?? '') === nameKey(name);
  for (let shown = 0; ;) {
    const agent = (await patiently(() => api.get<AgentView[]>('/agents'))).find((one) => isNamed(one.name));
    const running = await patiently(() =>
      api.list<JobView>('/jobs', { status: ['INTRO', 'WAIT', 'EXEC'] }, ({ id }) => id),
    );
    const left = running.filter((job) => isNamed(agent ? job.agent : job.workstation)).length;
    if (left === 0 && !agent?.pending) return;
    if (left !== shown && left > 0) remark(`outrider: waiting for ${plural(left, 'job')} to end.`);
    shown = left;
    await sleep(POLL_MS);
  }
}
