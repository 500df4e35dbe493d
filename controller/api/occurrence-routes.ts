import { Type, type Static } from '@sinclair/typebox';
import { JOB_TYPES } from '../../jobtypes/catalog.ts';
import { requireWorkload } from '../../workload/definitions/check-workload.ts';
import { filledText, name, oneOf } from '../../workload/definitions/field-schemas.ts';
import { MAX_PATH_LENGTH } from '../../workload/definitions/file-schemas.ts';
import { StreamDefinition } from '../../workload/definitions/workload-schema.ts';
import { JobView, OccurrenceView, occurrenceView } from '../../workload/plan/job-view.ts';
import { isActive, OCCURRENCE_STATUSES } from '../../workload/plan/status.ts';
import { Problem } from '../../workload/problem.ts';
import type { Engine } from '../engine/engine.ts';
import { findJobs, findOccurrences } from '../store/plan-queries.ts';
import { jobViews, occurrencesById, requireOccurrence } from '../work/job-views.ts';
import { submit, type Submitted } from '../work/submission.ts';
import {
  abortOnClose,
  closed,
  limit,
  occurrenceId,
  order,
  waitSeconds,
  workloadBody,
  WORKLOAD_BODY_LIMIT,
  type Api,
  type Services,
} from './routing.ts';

const SubmissionView = Type.Object({
  repeated: Type.Boolean({ description: 'The key had been used, and these are the occurrences that it made then' }),
  lastEvent: Type.Integer({ description: 'Follow the events after this one to see all that happens next' }),
  occurrences: Type.Array(OccurrenceView),
  jobs: Type.Array(JobView),
});
export type SubmissionView = Static<typeof SubmissionView>;

export function occurrenceRoutes(api: Api, { engine }: Services): void {
  const tags = ['occurrences'];
  const params = Type.Object({ id: occurrenceId });

  api.post(
    '/occurrences',
    {
      config: { role: 'operator' },
      bodyLimit: WORKLOAD_BODY_LIMIT,
      schema: {
        tags,
        summary: 'Submit a stored stream, or every stream of a workload',
        body: Type.Object(
          {
            stream: Type.Optional(name()),
            workload: Type.Optional(workloadBody),
            file: Type.Optional(filledText(MAX_PATH_LENGTH, 'A path for its jobs, as a trigger gives')),
            key: Type.Optional(name('An idempotency key')),
            variables: StreamDefinition.properties.variables,
          },
          closed,
        ),
        response: { 200: SubmissionView, 201: SubmissionView },
      },
    },
    async ({ body: { stream, workload, key, file, variables }, actor }, reply) => {
      if ((stream === undefined) === (workload === undefined)) {
        throw new Problem(
          'invalid',
          'A submission takes exactly one of "stream" and "workload".',
          'Name a stored stream, or send a workload.',
        );
      }
      const what = stream ?? requireWorkload(workload, JOB_TYPES);
      const submitted = await engine.run((turn) => submit(turn, { what, key, file, variables }, actor));
      return reply.code(submitted.repeated ? 200 : 201).send(await submissionView(engine, submitted));
    },
  );

  api.get(
    '/occurrences',
    {
      config: { role: 'viewer' },
      schema: {
        tags,
        summary: 'List occurrences',
        querystring: Type.Object(
          {
            status: Type.Optional(Type.Array(oneOf(OCCURRENCE_STATUSES))),
            stream: Type.Optional(name()),
            after: Type.Optional(occurrenceId),
            limit,
            order,
          },
          closed,
        ),
        response: { 200: Type.Array(OccurrenceView) },
      },
    },
    async ({ query: { status: statuses, order, ...filter } }) =>
      (await findOccurrences(engine.store, { ...filter, statuses, newestFirst: order === 'newest' })).map(
        occurrenceView,
      ),
  );

  api.get(
    '/occurrences/:id',
    {
      config: { role: 'viewer' },
      schema: {
        tags,
        summary: 'Get an occurrence',
        description: 'With `wait`, answers as soon as nothing more can run in it.',
        params,
        querystring: Type.Object({ wait: waitSeconds }, closed),
        response: { 200: OccurrenceView },
      },
    },
    async ({ params: { id }, query: { wait } }, reply) => {
      const settled = (): Promise<true | undefined> =>
        Promise.resolve(!isActive(engine.state.plan.findOccurrence(id)?.status ?? 'SUCC') || undefined);
      await engine.signals.until('events', settled, abortOnClose(reply), wait * 1000);
      return occurrenceView(await requireOccurrence(engine, id));
    },
  );
}

async function submissionView(engine: Engine, { occurrences: ids, ...submitted }: Submitted): Promise<SubmissionView> {
  const jobs = [];
  for (const occurrence of ids) jobs.push(await findJobs(engine.store, { occurrence }));
  const occurrences = [...(await occurrencesById(engine, ids)).values()].map(occurrenceView);
  return { ...submitted, occurrences, jobs: await jobViews(engine, jobs.flat()) };
}
