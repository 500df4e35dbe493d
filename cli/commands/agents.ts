import type { AgentView } from '../../controller/agents/agent-view.ts';
import { ABILITY } from '../../workload/plan/abilities.ts';
import { ApiClient, type ClientOptions } from '../client/api-client.ts';
import { localTime, statusCell } from '../terminal/job-table.ts';
import { print, printJson } from '../terminal/print.ts';
import { table, type Cell } from '../terminal/table.ts';

export async function agents(options: ClientOptions): Promise<void> {
  const found = await new ApiClient(options).get<AgentView[]>('/agents');
  if (options.json) printJson(found);
  else if (found.length === 0) print('No agents. Enrol one with a token from: outrider token create --role agent');
  else
    print(
      table(['NAME', 'STATE', 'JOBS', 'POOLS', 'HOST', 'VERSION', 'LAST SEEN', 'DETAILS'], found.map(cells)).join('\n'),
    );
}

function cells(agent: AgentView): Cell[] {
  const { name, online, revoked, trouble, running, slots, pools, pausedPools, host, version, lastSeenAt, pending } =
    agent;
  const state = revoked ? 'revoked' : trouble ? 'troubled' : online ? (agent.state ?? 'online') : 'offline';
  const details = [
    ...(agent.faultTolerant ? ['fault-tolerant'] : []),
    ...agent.abilities.filter((ability) => ability === ABILITY.sandbox),
    ...(agent.state && agent.state !== state ? [agent.state] : []),
    ...(pending > 0 ? [`${pending} pending`] : []),
    ...Object.entries(agent.labels).map((pair) => pair.join('=')),
  ];
  return [
    name,
    statusCell(state),
    `${running}/${slots}`,
    pools.map((pool) => (pausedPools.includes(pool) ? `${pool}(paused)` : pool)).join(',') || null,
    host,
    version,
    online ? 'now' : localTime(lastSeenAt),
    trouble ?? details.join(' '),
  ];
}
