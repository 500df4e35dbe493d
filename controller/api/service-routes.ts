import { Type } from '@sinclair/typebox';
import { JOB_TYPES } from '../../jobtypes/catalog.ts';
import { publishedSchema } from '../../workload/definitions/published-schema.ts';
import { controllerMetrics } from '../metrics.ts';
import type { Api, Services } from './routing.ts';

/** The routes that need no token. None of them names a job, a stream or an agent. */
export function serviceRoutes(app: Api, services: Services): void {
  const metrics = controllerMetrics(services);
  const anyObject = { 200: Type.Unsafe<object>({ type: 'object', additionalProperties: true }) };

  app.get(
    '/healthz',
    {
      schema: {
        summary: 'Whether the controller is up',
        response: { 200: Type.Object({ status: Type.Literal('ok') }) },
      },
    },
    () => ({
      status: 'ok' as const,
    }),
  );

  app.get('/metrics', { schema: { summary: 'Counts, in Prometheus text form' } }, async (_request, reply) =>
    reply.type(metrics.contentType).send(await metrics.metrics()),
  );

  app.get('/openapi.json', { schema: { summary: 'This specification', response: anyObject } }, () => app.swagger());

  app.get(
    '/workload.schema.json',
    { schema: { summary: 'The JSON Schema of a workload file', response: anyObject } },
    () => publishedSchema(JOB_TYPES),
  );
}
