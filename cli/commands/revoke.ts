import type { AgentView } from '../../controller/agents/agent-view.ts';
import { ApiClient, route, type ClientOptions } from '../client/api-client.ts';
import { print, printJson } from '../terminal/print.ts';

export async function revoke(options: ClientOptions, name: string): Promise<void> {
  const agent = await new ApiClient(options).post<AgentView>(route`/agents/${name}/revoke`);
  if (options.json) printJson(agent);
  else print(`Revoked agent ${agent.name}. To link again it needs a new join token.`);
}
