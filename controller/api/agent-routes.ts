import { Type } from '@sinclair/typebox';
import { name } from '../../workload/definitions/field-schemas.ts';
import { AgentView, agentView } from '../agents/agent-view.ts';
import { revokeAgent } from '../agents/enrolment.ts';
import type { AgentRecord } from '../engine/state.ts';
import type { Api, Services } from './routing.ts';

export function agentRoutes(api: Api, { engine, links }: Services): void {
  const tags = ['agents'];
  const view = (agent: AgentRecord): AgentView => agentView(agent, engine.state, links, Date.now());

  api.get(
    '/agents',
    { config: { role: 'viewer' }, schema: { tags, summary: 'List agents', response: { 200: Type.Array(AgentView) } } },
    () =>
      engine.state
        .agents()
        .map(view)
        .sort((a, b) => (a.name < b.name ? -1 : 1)),
  );

  api.post(
    '/agents/:name/revoke',
    {
      config: { role: 'admin' },
      schema: {
        tags,
        summary: "Revoke an agent's credential, and cut its link",
        params: Type.Object({ name: name() }),
        response: { 200: AgentView },
      },
    },
    async ({ params, actor }) => {
      await engine.run((turn) => revokeAgent(turn, params.name, actor));
      return view(engine.state.agent(params.name));
    },
  );
}
