import { Type } from '@sinclair/typebox';
import { Enrolment } from '../../controller-link/enrol.ts';
import { decodeLogBatch, LogReceipt, MAX_BATCH_BYTES } from '../../controller-link/logs/log-batch.ts';
import { LINK_ROUTES } from '../../controller-link/routes.ts';
import { Problem } from '../../workload/problem.ts';
import { FailureLimit } from '../access/failure-limit.ts';
import { bearerToken } from '../access/tokens.ts';
import { authenticateAgent, enrolAgent } from '../agents/enrolment.ts';
import { callerAddress } from '../cluster/forwarded.ts';
import { withBody } from './large-bodies.ts';
import { pollingRoutes } from './polling-routes.ts';
import type { Api, Services } from './routing.ts';

const tags = ['link'];
const security = [{ token: [] }];

/** The agents' side of the controller, apart from the WebSocket. */
export async function linkRoutes(app: Api, services: Services): Promise<void> {
  enrolmentRoutes(app, services);
  await app.register((api: Api, _options, done) => {
    requireCredential(api, services);
    selfRoute(api, services);
    pollingRoutes(api, services);
    void api.register((own: Api, _ownOptions, ready) => {
      logRoute(own, services);
      ready();
    });
    done();
  });
}

function enrolmentRoutes(app: Api, { engine, ca }: Services): void {
  app.get(
    LINK_ROUTES.authority,
    { schema: { tags, summary: 'The certificate authority that a join token names' } },
    (_request, reply) => {
      if (ca !== null) return reply.type('application/x-pem-file').send(ca);
      throw new Problem('not-found', 'This controller publishes no certificate authority.', 'Create a new join token.');
    },
  );

  const [failures, response] = [new FailureLimit(), { 200: Type.Object({ name: Type.String() }) }];
  app.post(
    LINK_ROUTES.enrol,
    { schema: { tags, security, summary: 'Exchange a join token for a credential', body: Enrolment, response } },
    async ({ headers, body, raw }) => {
      const { name } = await failures.guard(callerAddress(raw), () =>
        engine.run((turn) => enrolAgent(turn, bearerToken(headers.authorization), body)),
      );
      return { name };
    },
  );
}

function selfRoute(api: Api, { links }: Services): void {
  const self = Type.Object({ name: Type.String(), online: Type.Boolean() });
  api.get(
    LINK_ROUTES.self,
    { schema: { summary: 'Test a credential', response: { 200: self } } },
    ({ agent: { name } }) => ({
      name,
      online: links.transportOf(name) !== undefined,
    }),
  );
}

function logRoute(api: Api, { collector }: Services): void {
  api.removeAllContentTypeParsers();
  api.addContentTypeParser('application/octet-stream', (_request, _stream, done) => done(null));
  api.post(
    LINK_ROUTES.logs,
    { schema: { summary: "Store output of the agent's own jobs", response: { 200: LogReceipt } } },
    ({ agent, raw }) => withBody(raw, MAX_BATCH_BYTES, (body) => collector.receive(agent.name, decodeLogBatch(body))),
  );
}

/** The credential is checked before the body is read, so that a stranger cannot make the controller hold megabytes. */
function requireCredential(api: Api, { engine }: Services): void {
  api.decorateRequest('agent');
  api.addContentTypeParser('application/octet-stream', { parseAs: 'buffer' }, (_request, body, done) =>
    done(null, body),
  );
  api.addHook('onRoute', (route) => {
    route.schema = { ...route.schema, tags, security };
  });
  api.addHook('onRequest', (request, _reply, done) => {
    request.agent = authenticateAgent(engine.state, bearerToken(request.headers.authorization));
    done();
  });
}
