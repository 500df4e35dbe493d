import type { AgentView } from '../../controller/agents/agent-view.ts';
import { nameKey, likelyName } from '../../workload/names.ts';
import type { ApiClient } from './api-client.ts';

export interface Absence {
  /** False if no agent has ever had this name, or been in such a pool. */
  readonly known: boolean;
  readonly message: string;
}

/** Says which of the workstations have no agent online. Null stands for any agent. */
export async function absentWorkstations(api: ApiClient, wanted: Iterable<string | null>): Promise<Absence[]> {
  const agents = await api.get<AgentView[]>('/agents');
  const namesOf = ({ name, pools }: AgentView): string[] => [name, ...pools];
  return [...new Set(wanted)].flatMap((workstation): Absence[] => {
    const members = agents.filter(
      (agent) => workstation === null || namesOf(agent).map(nameKey).includes(nameKey(workstation)),
    );
    if (members.some(({ online }) => online)) return [];
    if (workstation === null) return [{ known: true, message: 'No agent is online.' }];
    if (members.length > 0)
      return [
        {
          known: true,
          message: `Workstation ${workstation} is ${members.every(({ revoked }) => revoked) ? 'revoked' : 'offline'}.`,
        },
      ];
    const nearest = likelyName(workstation, agents.flatMap(namesOf));
    return [
      {
        known: false,
        message: `There is no agent or pool named ${workstation}${nearest ? `; the nearest name is ${nearest}` : ''}.`,
      },
    ];
  });
}
