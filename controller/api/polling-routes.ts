import { randomUUID } from 'node:crypto';
import { Type } from '@sinclair/typebox';
import { MAX_AGENT_FRAME_BYTES } from '../../controller-link/link/frames.ts';
import { PollingSession } from '../../controller-link/link/polling-session.ts';
import { LINK_ROUTES } from '../../controller-link/routes.ts';
import { Problem } from '../../workload/problem.ts';
import { abortOnClose, bytesOf, type Api, type Services } from './routing.ts';

/** The link for agents that cannot open a WebSocket. */
export function pollingRoutes(api: Api, { links }: Services): void {
  const sessions = new Map<string, { agent: string; session: PollingSession }>();
  const params = Type.Object({ id: Type.String() });
  const over = (): Problem => new Problem('not-found', 'The polling session is over.', 'Open a new one.');
  const sessionOf = ({ params, agent }: { params: { id: string }; agent: { name: string } }): PollingSession => {
    const found = sessions.get(params.id);
    if (found?.agent !== agent.name) throw over();
    return found.session;
  };

  api.post(
    LINK_ROUTES.sessions,
    { schema: { summary: 'Open a link by long polling', response: { 200: Type.Object({ session: Type.String() }) } } },
    ({ agent }) => {
      const id = randomUUID();
      const session = new PollingSession(() => sessions.delete(id));
      sessions.set(id, { agent: agent.name, session });
      links.accept(agent, session);
      return { session: id };
    },
  );

  api.post(
    `${LINK_ROUTES.sessions}/:id/send`,
    { bodyLimit: MAX_AGENT_FRAME_BYTES, schema: { summary: 'Send frames, one a line', params } },
    (request, reply) => {
      sessionOf(request).take(bytesOf(request.body));
      return reply.code(204).send();
    },
  );

  api.post(
    `${LINK_ROUTES.sessions}/:id/receive`,
    { schema: { summary: 'Wait for frames, one a line', params } },
    async (request, reply) => {
      const frames = await sessionOf(request).give(abortOnClose(reply));
      if (frames === undefined) throw over();
      return reply.type('application/octet-stream').send(Buffer.from(frames));
    },
  );
}
