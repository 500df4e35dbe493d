import { Type } from '@sinclair/typebox';
import { name } from '../../workload/definitions/field-schemas.ts';
import { ReceiverSettings } from '../alerts/receiver-settings.ts';
import { addReceiver, listReceivers, NewReceiverView, ReceiverView, removeReceiver } from '../alerts/receivers.ts';
import type { Api, Services } from './routing.ts';

export function alertRoutes(api: Api, { engine, couriers }: Services): void {
  const tags = ['alerts'];
  const config = { role: 'admin' } as const;
  const one = { tags, params: Type.Object({ name: name() }), response: { 200: ReceiverView } };

  api.get(
    '/alert-receivers',
    {
      config: { role: 'viewer' },
      schema: { tags, summary: 'List the receivers of alerts', response: { 200: Type.Array(ReceiverView) } },
    },
    () => listReceivers(engine.state.alerts),
  );

  api.post(
    '/alert-receivers',
    { config, schema: { tags, summary: 'Add a receiver', body: ReceiverSettings, response: { 201: NewReceiverView } } },
    async ({ body, actor }, reply) => reply.code(201).send(await engine.run((turn) => addReceiver(turn, body, actor))),
  );

  api.delete(
    '/alert-receivers/:name',
    { config, schema: { ...one, summary: 'Remove a receiver, and the alerts that are queued for it' } },
    ({ params, actor }) => engine.run((turn) => removeReceiver(turn, params.name, actor)),
  );

  const description = 'It is sent at once, and not retried. If the receiver does not take it, the answer is 503.';
  api.post(
    '/alert-receivers/:name/test',
    { config, schema: { ...one, summary: 'Send a test alert', description } },
    ({ params, actor }) => couriers.test(params.name, actor),
  );
}
