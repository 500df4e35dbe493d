import { Type } from '@sinclair/typebox';
import { JOB_TYPES } from '../../jobtypes/catalog.ts';
import { requireWorkload } from '../../workload/definitions/check-workload.ts';
import { name } from '../../workload/definitions/field-schemas.ts';
import { DefinitionView, listDefinitions, requireDefinition } from '../store/definition-queries.ts';
import { applyChangeSet, ChangeSetView, listChangeSets } from '../work/change-sets.ts';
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
            deleteWorkstations: Type.Optional(Type.Array(name())),
            dryRun: Type.Optional(Type.Boolean()),
          },
          closed,
        ),
        response: { 200: ChangeSetView },
      },
    },
    ({ body, actor }) => {
      const workload = body.workload === undefined ? { streams: [] } : requireWorkload(body.workload, JOB_TYPES);
      const remove = { stream: body.delete ?? [], workstation: body.deleteWorkstations ?? [] };
      return engine.run((turn) => applyChangeSet(turn, { workload, remove, dryRun: body.dryRun ?? false }, actor));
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

  const params = Type.Object({ name: name() });
  for (const kind of ['stream', 'workstation'] as const) {
    api.get(
      `/${kind}s`,
      {
        config,
        schema: { tags, summary: `List stored ${kind}s`, querystring, response: { 200: Type.Array(DefinitionView) } },
      },
      ({ query }) => listDefinitions(engine.store, kind, query.after, query.limit),
    );
    api.get(
      `/${kind}s/:name`,
      { config, schema: { tags, summary: `Get a stored ${kind}`, params, response: { 200: DefinitionView } } },
      (request) => requireDefinition(engine.store, kind, request.params.name),
    );
  }
}
