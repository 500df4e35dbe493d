import { Type } from '@sinclair/typebox';
import { JOB_TYPES } from '../../jobtypes/catalog.ts';
import { requireWorkload } from '../../workload/definitions/check-workload.ts';
import { name } from '../../workload/definitions/field-schemas.ts';
import {
  applyChangeSet,
  ChangeSetView,
  DefinitionView,
  listChangeSets,
  listDefinitions,
  requireStream,
} from '../work/definitions.ts';
import { closed, limit, workloadBody, WORKLOAD_BODY_LIMIT, type Api, type Services } from './routing.ts';

export function definitionRoutes(api: Api, { engine }: Services): void {
  const tags = ['definitions'];
  const config = { role: 'viewer' } as const;
  const querystring = Type.Object(
    { after: Type.String({ default: '', description: 'The last id of the page before' }), limit },
    closed,
  );

  api.post(
    '/change-sets',
    {
      config: { role: 'operator' },
      bodyLimit: WORKLOAD_BODY_LIMIT,
      schema: {
        tags,
        summary: 'Store and delete definitions, all or none',
        body: Type.Object(
          {
            workload: Type.Optional(workloadBody),
            delete: Type.Optional(Type.Array(name(), { description: 'Names of streams' })),
            dryRun: Type.Optional(Type.Boolean()),
          },
          closed,
        ),
        response: { 200: ChangeSetView },
      },
    },
    ({ body: { workload, delete: remove = [], dryRun = false }, actor }) => {
      const streams = workload === undefined ? [] : requireWorkload(workload, JOB_TYPES).streams;
      return engine.run((turn) => applyChangeSet(turn, { streams, remove, dryRun }, actor));
    },
  );

  api.get(
    '/change-sets',
    {
      config,
      schema: {
        tags,
        summary: 'List change sets, with before and after images',
        querystring,
        response: { 200: Type.Array(ChangeSetView) },
      },
    },
    ({ query }) => listChangeSets(engine.store, query.after, query.limit),
  );

  api.get(
    '/streams',
    {
      config,
      schema: { tags, summary: 'List stored streams', querystring, response: { 200: Type.Array(DefinitionView) } },
    },
    ({ query }) => listDefinitions(engine.store, query.after, query.limit),
  );

  api.get(
    '/streams/:name',
    {
      config,
      schema: {
        tags,
        summary: 'Get a stored stream',
        params: Type.Object({ name: name() }),
        response: { 200: DefinitionView },
      },
    },
    ({ params }) => requireStream(engine.store, params.name),
  );
}
