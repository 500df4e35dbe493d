import { Type, type Static } from '@sinclair/typebox';
import { name, text } from '../../workload/definitions/field-schemas.ts';
import { requireDefinition } from '../store/definition-queries.ts';
import { countJobs } from '../store/plan-queries.ts';
import { GraphView, occurrenceGraph } from '../work/occurrence-graph.ts';
import { streamSummaries, streamSummary, StreamSummary } from '../work/stream-summaries.ts';
import { activeHours, closed, limit, occurrenceId, type Api, type Services } from './routing.ts';

const CountsView = Type.Record(Type.String(), Type.Integer(), {
  description: 'By status. One that no job has is left out',
});
export type CountsView = Static<typeof CountsView>;

/** Views that put several records together. */
export function overviewRoutes(api: Api, { engine }: Services): void {
  const config = { role: 'viewer' } as const;
  const runs = Type.Integer({ minimum: 0, maximum: 100, default: 1, description: 'How many of the next runs to give' });

  api.get(
    '/job-counts',
    {
      config,
      schema: {
        tags: ['jobs'],
        summary: 'Count the jobs that are due, by status',
        querystring: Type.Object({ activeHours }, closed),
        response: { 200: CountsView },
      },
    },
    ({ query }) =>
      countJobs(engine.store, {
        planned: false,
        activeSince: query.activeHours && engine.clock.now() - query.activeHours * 3_600_000,
      }),
  );

  api.get(
    '/occurrences/:id/graph',
    {
      config,
      schema: {
        tags: ['occurrences'],
        summary: "Get an occurrence's dependencies, times and critical path",
        params: Type.Object({ id: occurrenceId }),
        response: { 200: GraphView },
      },
    },
    ({ params }) => occurrenceGraph(engine, params.id),
  );

  api.get(
    '/stream-summaries',
    {
      config,
      schema: {
        tags: ['definitions'],
        summary: 'List stored streams by name, with their next runs',
        querystring: Type.Object(
          {
            search: Type.Optional(text(200, 'Part of the name')),
            after: Type.Optional(name('The last name of the page before')),
            limit,
            runs,
          },
          closed,
        ),
        response: { 200: Type.Array(StreamSummary) },
      },
    },
    ({ query }) => streamSummaries(engine.state, query, engine.clock.now()),
  );

  api.get(
    '/stream-summaries/:name',
    {
      config,
      schema: {
        tags: ['definitions'],
        summary: "Get a stored stream's next runs",
        params: Type.Object({ name: name() }),
        querystring: Type.Object({ runs }, closed),
        response: { 200: StreamSummary },
      },
    },
    async ({ params, query }) => {
      const { definition } = await requireDefinition(engine.store, 'stream', params.name);
      return streamSummary(engine.state, definition, query.runs, engine.clock.now());
    },
  );
}
