import { Type } from '@sinclair/typebox';
import { name } from '../../workload/definitions/field-schemas.ts';
import { EventView, findEvents } from '../engine/history.ts';
import { requireJob, requireOccurrence } from '../work/job-views.ts';
import {
  abortOnClose,
  closed,
  jobId,
  limit,
  occurrenceId,
  order,
  waitSeconds,
  type Api,
  type Services,
} from './routing.ts';

export function eventRoutes(api: Api, { engine }: Services): void {
  const after = Type.Optional(
    Type.Integer({ minimum: 0, maximum: Number.MAX_SAFE_INTEGER, description: 'The last seq of the page before' }),
  );
  api.get(
    '/events',
    {
      config: { role: 'viewer' },
      schema: {
        tags: ['events'],
        summary: 'Read the event history',
        description: 'With `wait`, an empty page is held back until there is an event for it.',
        querystring: Type.Object(
          {
            after,
            occurrence: Type.Optional(occurrenceId),
            job: Type.Optional(jobId),
            audit: Type.Optional(Type.Boolean({ description: 'Only what somebody asked for' })),
            actor: Type.Optional(name()),
            wait: waitSeconds,
            limit,
            order,
          },
          closed,
        ),
        response: { 200: Type.Array(EventView) },
      },
    },
    async ({ query: { wait, order, ...filter } }, reply) => {
      if (filter.job !== undefined) await requireJob(engine, filter.job);
      if (filter.occurrence !== undefined) await requireOccurrence(engine, filter.occurrence);
      const look = async (): Promise<EventView[] | undefined> => {
        const events = await findEvents(engine.store, { ...filter, newestFirst: order === 'newest' });
        return events.length > 0 ? events : undefined;
      };
      return (await engine.signals.until('events', look, abortOnClose(reply), wait * 1000)) ?? [];
    },
  );
}
