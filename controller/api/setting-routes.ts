import { Type, type Static } from '@sinclair/typebox';
import type { FastifyReply } from 'fastify';
import { quantity } from '../../workload/definitions/control-schemas.ts';
import { name, nullable, oneOf } from '../../workload/definitions/field-schemas.ts';
import { nameKey } from '../../workload/names.ts';
import type { State } from '../engine/state.ts';
import type { Turn } from '../engine/turn.ts';
import { ORDER_STATUSES, OrderView, orderView } from '../planning/pending.ts';
import { setResource, setWorkstation } from '../planning/settings.ts';
import { awaitOrders } from '../work/await-orders.ts';
import { abortOnClose, closed, limit, order, type Api, type Services } from './routing.ts';

const ResourceView = Type.Object({
  name: Type.String(),
  quantity: Type.Integer(),
  available: Type.Boolean(),
  inUse: Type.Integer(),
  overridden: Type.Boolean({ description: 'An operator has set it, over its definition' }),
  workstation: nullable(Type.String()),
});
export type ResourceView = Static<typeof ResourceView>;

const SettingView = Type.Object({
  pending: Type.Array(OrderView, { description: 'For fault-tolerant agents that have not heard of it yet' }),
});
export type SettingView = Static<typeof SettingView>;

const WORKSTATION_COMMANDS = {
  pause: ['paused', 'Start no more jobs on an agent or a pool'],
  drain: ['draining', 'Pause it, and send its work to its alternate'],
  resume: [undefined, 'Undo a pause or a drain'],
} as const;

export function settingRoutes(api: Api, { engine }: Services): void {
  const [viewer, operator] = [{ role: 'viewer' }, { role: 'operator' }] as const;
  const schemaFor = (tag: string, summary: string) => ({
    tags: [tag],
    summary,
    params: Type.Object({ name: name() }),
    response: { 200: SettingView },
  });
  const run = async (
    reply: Pick<FastifyReply, 'raw'>,
    work: (turn: Turn) => Promise<string[]>,
  ): Promise<SettingView> => {
    const ids = await engine.run(work);
    await awaitOrders(engine, ids, abortOnClose(reply));
    return { pending: ids.flatMap((id) => engine.state.orders.get(id) ?? []).map(orderView) };
  };

  api.get(
    '/resource-states',
    {
      config: viewer,
      schema: {
        tags: ['resources'],
        summary: 'List resources as they stand',
        response: { 200: Type.Array(ResourceView) },
      },
    },
    () => resourceViews(engine.state),
  );
  const body = Type.Object(
    { quantity: Type.Optional(quantity), available: Type.Optional(Type.Boolean()) },
    { ...closed, minProperties: 1 },
  );
  api.post(
    '/resources/:name/set',
    {
      config: operator,
      schema: { ...schemaFor('resources', "Override a resource's definition, until it is reset"), body },
    },
    (request, reply) => run(reply, (turn) => setResource(turn, request.params.name, request.body, request.actor)),
  );
  api.post(
    '/resources/:name/reset',
    { config: operator, schema: schemaFor('resources', 'Go back to its definition') },
    ({ params, actor }, reply) => run(reply, (turn) => setResource(turn, params.name, undefined, actor)),
  );

  for (const [command, [state, summary]] of Object.entries(WORKSTATION_COMMANDS)) {
    api.post(
      `/workstations/:name/${command}`,
      { config: operator, schema: schemaFor('agents', summary) },
      ({ params, actor }, reply) => run(reply, (turn) => setWorkstation(turn, params.name, state, actor)),
    );
  }

  const querystring = Type.Object(
    { status: Type.Optional(Type.Array(oneOf(ORDER_STATUSES))), after: Type.Optional(name()), limit, order },
    closed,
  );
  api.get(
    '/orders',
    {
      config: viewer,
      schema: {
        tags: ['agents'],
        summary: 'List commands and changes for fault-tolerant agents',
        querystring,
        response: { 200: Type.Array(OrderView) },
      },
    },
    async ({ query: { status, after, ...page } }) => {
      const isNewestFirst = page.order === 'newest';
      let query = engine.store
        .selectFrom('orders')
        .selectAll()
        .orderBy('id', isNewestFirst ? 'desc' : 'asc');
      if (status) query = query.where('status', 'in', status);
      if (after !== undefined) query = query.where('id', isNewestFirst ? '<' : '>', after);
      return (await query.limit(page.limit).execute()).map(orderView);
    },
  );
}

function resourceViews({ plan, settings }: State): ResourceView[] {
  return [...settings.resources.values()]
    .map(({ name, workstation = null }) => ({
      name,
      ...(plan.capacity.resources.get(nameKey(name)) ?? { quantity: 0, available: false }),
      inUse: plan.usage.units(name),
      overridden: settings.resourceSettings.has(nameKey(name)),
      workstation,
    }))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}
