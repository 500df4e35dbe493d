import swagger from '@fastify/swagger';
import { fastify } from 'fastify';
import type { Log } from '../../host/daemon-log.ts';
import { VERSION } from '../../host/installation.ts';
import { actorOf } from '../access/tokens.ts';
import { agentRoutes } from './agent-routes.ts';
import { alertRoutes } from './alert-routes.ts';
import { authenticate } from './authenticate.ts';
import { backupRoutes } from './backup-routes.ts';
import { clusterRoutes, peerRoutes } from './cluster-routes.ts';
import { commandRoutes } from './command-routes.ts';
import { consoleRoutes, DATA_POLICY } from './console-routes.ts';
import { definitionRoutes } from './definition-routes.ts';
import { errorHandler, notFound, ProblemView } from './errors.ts';
import { eventRoutes } from './event-routes.ts';
import { eventStreamRoutes } from './event-stream-routes.ts';
import { imageRoutes } from './image-routes.ts';
import { jobRoutes } from './job-routes.ts';
import { lazyValidator } from './lazy-validators.ts';
import { linkRoutes } from './link-routes.ts';
import { logRoutes } from './log-routes.ts';
import { occurrenceRoutes } from './occurrence-routes.ts';
import { overviewRoutes } from './overview-routes.ts';
import type { Api, SchemaTypes, Services } from './routing.ts';
import { serviceRoutes } from './service-routes.ts';
import { sessionRoutes } from './session-routes.ts';
import { settingRoutes } from './setting-routes.ts';
import { tokenRoutes } from './token-routes.ts';

const API_ROUTES = [
  sessionRoutes,
  overviewRoutes,
  occurrenceRoutes,
  jobRoutes,
  commandRoutes,
  logRoutes,
  eventRoutes,
  eventStreamRoutes,
  alertRoutes,
  definitionRoutes,
  agentRoutes,
  settingRoutes,
  tokenRoutes,
  backupRoutes,
  clusterRoutes,
];

export async function buildServer(services: Services, log: Log): Promise<Api> {
  const options = {
    bodyLimit: 64 * 1024,
    exposeHeadRoutes: false,
    routerOptions: { maxParamLength: 2400 },
    frameworkErrors: errorHandler(log),
  };
  const app: Api = fastify(options).withTypeProvider<SchemaTypes>();
  app.setErrorHandler(errorHandler(log));
  app.setNotFoundHandler(notFound);
  app.setValidatorCompiler(lazyValidator);
  // Response schemas are for the specification and the compiler. Generating serializers would slow every start.
  app.setSerializerCompiler(() => (value) => JSON.stringify(value));
  app.addHook('onSend', (_request, reply, _payload, done) => {
    void reply.header('x-content-type-options', 'nosniff');
    if (!reply.hasHeader('content-security-policy'))
      void reply.headers({ 'cache-control': 'no-store', 'content-security-policy': DATA_POLICY });
    done();
  });
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Outrider', version: VERSION, license: { name: 'Apache-2.0', identifier: 'Apache-2.0' } },
      components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
    },
  });
  serviceRoutes(app, services);
  imageRoutes(app);
  peerRoutes(app, services);
  consoleRoutes(app);
  await linkRoutes(app, services);
  await app.register(
    (api: Api, _options, done) => {
      requireRoles(api, services);
      for (const routes of API_ROUTES) routes(api, services);
      done();
    },
    { prefix: '/api/v1' },
  );
  return app;
}

/** The token is checked before the body is read. A route that names no role is for admins. */
function requireRoles(api: Api, { engine }: Services): void {
  api.decorateRequest('actor', '');
  api.decorateRequest('token');
  // Many clients name JSON as the type of every POST, even one with no body.
  const parseJson = api.getDefaultJsonParser('error', 'error');
  api.addContentTypeParser<string>('application/json', { parseAs: 'string' }, (request, body, done) => {
    if (body === '') done(null);
    else void parseJson(request, body, done);
  });
  api.addHook('onRoute', (route) => {
    const { description = '', response, ...schema } = route.schema ?? {};
    const { role = 'admin', isOpen } = route.config ?? {};
    route.schema = {
      ...schema,
      description: isOpen ? description : `${description} Needs the ${role} role.`.trim(),
      security: isOpen ? [] : [{ token: [] }],
      response: { ...(response as object), default: ProblemView },
    };
  });
  api.addHook('onRequest', async (request) => {
    const { role = 'admin', isOpen } = request.routeOptions.config;
    if (isOpen) return;
    request.token = await authenticate(engine.store, request, role);
    request.actor = actorOf(request.token);
  });
}
