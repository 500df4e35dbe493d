import { Type, type Static } from '@sinclair/typebox';
import { JOB_TYPES } from '../../jobtypes/catalog.ts';
import { requireWorkload } from '../../workload/definitions/check-workload.ts';
import { name } from '../../workload/definitions/field-schemas.ts';
import { DEFINITION_KINDS, type DefinitionKind } from '../../workload/definitions/workload-schema.ts';
import { OrderView, orderView } from '../planning/pending.ts';
import { definitionKind, DefinitionView, listDefinitions, requireDefinition } from '../store/definition-queries.ts';
import { awaitOrders } from '../work/await-orders.ts';
import { applyChangeSet, ChangeSetView, listChangeSets } from '../work/change-sets.ts';
import {
  abortOnClose,
  closed,
  limit,
  order,
  workloadBody,
  WORKLOAD_BODY_LIMIT,
  type Api,
  type Services,
} from './routing.ts';

const AppliedView = Type.Object({
  ...ChangeSetView.properties,
  pending: Type.Array(OrderView, { description: 'What takes effect only when a fault-tolerant agent is linked again' }),
});
export type AppliedView = Static<typeof AppliedView>;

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
            deleteCalendars: Type.Optional(Type.Array(name())),
            deleteResources: Type.Optional(Type.Array(name())),
            deleteOthers: Type.Optional(
              Type.Array(Type.Object({ kind: definitionKind, name: name() }, closed), { description: 'Of any kind' }),
            ),
            dryRun: Type.Optional(Type.Boolean()),
          },
          closed,
        ),
        response: { 200: AppliedView },
      },
    },
    async ({ body, actor }, reply) => {
      const workload = body.workload === undefined ? { streams: [] } : requireWorkload(body.workload, JOB_TYPES);
      const {
        delete: stream,
        deleteWorkstations: workstation,
        deleteCalendars: calendar,
        deleteResources: resource,
      } = body;
      const remove: Partial<Record<DefinitionKind, string[]>> = { stream, workstation, calendar, resource };
      for (const other of body.deleteOthers ?? []) (remove[other.kind] ??= []).push(other.name);
      const request = { workload, remove, dryRun: body.dryRun };
      const { orders, ...changeSet } = await engine.run((turn) => applyChangeSet(turn, request, actor));
      await awaitOrders(engine, orders, abortOnClose(reply), true);
      return { ...changeSet, pending: orders.flatMap((id) => engine.state.orders.get(id) ?? []).map(orderView) };
    },
  );

  api.get(
    '/change-sets',
    {
      config,
      schema: {
        tags,
        summary: 'List change sets, with before and after images',
        querystring: Type.Object(
          { ...querystring.properties, order, name: Type.Optional(name('Only changes to it')) },
          closed,
        ),
        response: { 200: Type.Array(ChangeSetView) },
      },
    },
    ({ query }) => listChangeSets(engine.store, query),
  );

  const params = Type.Object({ name: name() });
  for (const kind of DEFINITION_KINDS) {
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
