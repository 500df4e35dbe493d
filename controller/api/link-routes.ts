import { Type } from '@sinclair/typebox';
import type { FastifyRequest } from 'fastify';
import { Enrolment } from '../../controller-link/enrol.ts';
import { decodeLogBatch, LogReceipt, MAX_BATCH_BYTES } from '../../controller-link/logs/log-batch.ts';
import { LINK_ROUTES } from '../../controller-link/routes.ts';
import { malformed } from '../../controller-link/schema-check.ts';
import { Problem } from '../../workload/problem.ts';
import { bearerToken } from '../access/tokens.ts';
import { authenticateAgent, enrolAgent } from '../agents/enrolment.ts';
import type { AgentRecord } from '../engine/state.ts';
import type { Api, Services } from './routing.ts';

/** The agents' side of the controller, apart from the WebSocket. */
export function linkRoutes(app: Api, { engine, collector, ca }: Services): void {
  const tags = ['link'];
  const security = [{ token: [] }];
  const agentOf = ({ headers }: Pick<FastifyRequest, 'headers'>): AgentRecord =>
    authenticateAgent(engine.state, bearerToken(headers.authorization));

  app.addContentTypeParser('application/octet-stream', { parseAs: 'buffer' }, (_request, body, done) =>
    done(null, body),
  );

  app.get(
    LINK_ROUTES.authority,
    { schema: { tags, summary: 'The certificate authority that a join token names' } },
    (_request, reply) => {
      if (ca === null)
        throw new Problem(
          'not-found',
          'This controller publishes no certificate authority.',
          'Use a join token that it has issued since its last start.',
        );
      return reply.type('application/x-pem-file').send(ca);
    },
  );

  app.post(
    LINK_ROUTES.enrol,
    {
      schema: {
        tags,
        security,
        summary: 'Exchange a join token for a credential',
        body: Enrolment,
        response: { 200: Type.Object({ name: Type.String() }) },
      },
    },
    async ({ headers, body }) => ({
      name: (await engine.run((turn) => enrolAgent(turn, bearerToken(headers.authorization), body))).name,
    }),
  );

  app.post(
    LINK_ROUTES.logs,
    {
      bodyLimit: MAX_BATCH_BYTES,
      schema: { tags, security, summary: "Store output of the agent's own jobs", response: { 200: LogReceipt } },
      // Before the body is read, so that a stranger cannot make the controller hold megabytes.
      onRequest(request, _reply, done) {
        agentOf(request);
        done();
      },
    },
    (request) => {
      if (!Buffer.isBuffer(request.body)) throw malformed('log batch', 'its type must be application/octet-stream');
      return collector.receive(agentOf(request).name, decodeLogBatch(request.body));
    },
  );
}
