import { Type } from '@sinclair/typebox';
import { name, oneOf, text } from '../../workload/definitions/field-schemas.ts';
import type { JobDefinition } from '../../workload/definitions/workload-schema.ts';
import type { JobId } from '../../workload/ids.ts';
import { AttemptView, attemptView, JobView } from '../../workload/plan/job-view.ts';
import { JOB_STATUSES } from '../../workload/plan/status.ts';
import { requireAgent } from '../agents/enrolment.ts';
import { attemptsOf, findJobs } from '../store/plan-queries.ts';
import { jobViews, requireJob, requireOccurrence } from '../work/job-views.ts';
import { noSuchJob } from '../work/operations.ts';
import { activeHours, closed, jobId, limit, occurrenceId, order, type Api, type Services } from './routing.ts';

export function jobRoutes(api: Api, { engine }: Services): void {
  const tags = ['jobs'];
  const params = Type.Object({ id: jobId });
  const viewer = { role: 'viewer' } as const;
  const filters = {
    status: Type.Optional(Type.Array(oneOf(JOB_STATUSES))),
    stream: Type.Optional(name()),
    occurrence: Type.Optional(occurrenceId),
    agent: Type.Optional(name()),
    planned: Type.Optional(Type.Boolean({ description: 'Only jobs that are not yet due, or only those that are' })),
    activeHours,
    late: Type.Optional(Type.Boolean({ description: 'Only jobs that are late, or ran long' })),
    search: Type.Optional(text(200, "Part of a job's or a stream's name, in any case; or an id")),
    after: Type.Optional(
      Type.Unsafe<JobId>({
        type: 'string',
        pattern: '^[0-9a-z]{1,32}-[0-9]{1,9}$',
        description: 'The last id of the page before',
      }),
    ),
  };

  api.get(
    '/jobs',
    {
      config: viewer,
      schema: {
        tags,
        summary: 'List jobs',
        querystring: Type.Object({ ...filters, limit, order }, closed),
        response: { 200: Type.Array(JobView) },
      },
    },
    async ({ query: { status: statuses, order, activeHours: hours, ...filter } }) => {
      if (filter.occurrence !== undefined) await requireOccurrence(engine, filter.occurrence);
      const agent = filter.agent === undefined ? undefined : requireAgent(engine.state, filter.agent).name;
      return jobViews(
        engine,
        await findJobs(engine.store, {
          ...filter,
          agent,
          statuses,
          activeSince: hours && engine.clock.now() - hours * 3_600_000,
          newestFirst: order === 'newest',
        }),
      );
    },
  );

  api.get(
    '/jobs/:id',
    { config: viewer, schema: { tags, summary: 'Get a job', params, response: { 200: JobView } } },
    async ({ params: { id } }) => {
      const [view] = await jobViews(engine, await findJobs(engine.store, { ids: [id] }));
      if (view === undefined) throw noSuchJob(id);
      return view;
    },
  );

  const definition = Type.Unsafe<JobDefinition>({ type: 'object', description: 'As in a workload file' });
  api.get(
    '/jobs/:id/definition',
    {
      config: viewer,
      schema: {
        tags,
        summary: "Get the occurrence's copy of a job's definition",
        params,
        response: { 200: definition },
      },
    },
    async ({ params: { id } }) => {
      const row = await engine.store
        .selectFrom('job_definitions')
        .select('body')
        .where('id', '=', id)
        .executeTakeFirst();
      if (row === undefined) throw noSuchJob(id);
      return JSON.parse(row.body) as JobDefinition;
    },
  );

  api.get(
    '/jobs/:id/attempts',
    {
      config: viewer,
      schema: { tags, summary: "List a job's attempts", params, response: { 200: Type.Array(AttemptView) } },
    },
    async ({ params: { id } }) => (await attemptsOf(engine.store, (await requireJob(engine, id)).id)).map(attemptView),
  );
}
