import { Type, type TObject } from '@sinclair/typebox';
import type { FastifyReply } from 'fastify';
import { priority } from '../../workload/definitions/control-schemas.ts';
import { jobId, name, occurrenceId, oneOf, text } from '../../workload/definitions/field-schemas.ts';
import type { JobCommand } from '../../workload/plan/job-commands.ts';
import { JobView } from '../../workload/plan/job-view.ts';
import type { OccurrenceCommand } from '../../workload/plan/occurrence-commands.ts';
import type { Order } from '../../workload/plan/orders.ts';
import { MAX_REPLY_LENGTH } from '../../workload/plan/records.ts';
import { Problem } from '../../workload/problem.ts';
import type { Turn } from '../engine/turn.ts';
import { awaitOrders } from '../work/await-orders.ts';
import { commandedViews } from '../work/job-views.ts';
import { commandJob, commandOccurrence, type Commanded } from '../work/operations.ts';
import { openPrompts, PromptView, replyByName } from '../work/prompts.ts';
import { abortOnClose, closed, type Api, type Services } from './routing.ts';

type Route = [summary: string, querystring?: TObject];

const answer = Type.Object({ answer: oneOf(['yes', 'no']) }, closed);

const ifAttempts = Type.Optional(
  Type.Integer({
    minimum: 0,
    description: 'Refuse unless it has had this many attempts, as when another operator has rerun it',
  }),
);

// A command takes at most one value.
const JOB_ROUTES: Record<JobCommand, Route> = {
  kill: ['Ask the agent to kill a job'],
  abandon: ['Kill a job, and declare it LOST without waiting for its agent'],
  cancel: ['Cancel a job that has not been handed to an agent, which frees its successors'],
  hold: ['Keep a job from being handed to an agent'],
  release: ['Undo a hold'],
  waive: ['Let a job start without its predecessors and its earliest start'],
  rerun: [
    'Give a job that has ended another attempt',
    Type.Object({ onward: Type.Optional(Type.Boolean({ description: 'All that follows it too' })) }, closed),
  ],
  nop: ['Pass a job over when its turn comes', Type.Object({ on: Type.Boolean({ default: true }) }, closed)],
  priority: ["Change a waiting job's priority", Type.Object({ to: priority }, closed)],
  confirm: [
    'Give or overrule the result of a job that has ended',
    Type.Object({ as: oneOf(['SUCC', 'ABEND']) }, closed),
  ],
  reply: [
    "Answer a job's prompt with yes or no, or its inquiry",
    Type.Object({ answer: text(MAX_REPLY_LENGTH) }, closed),
  ],
};

const OCCURRENCE_ROUTES: Record<OccurrenceCommand | 'rerun', Route> = {
  cancel: ['Cancel every job that has not been handed to an agent'],
  kill: ['Cancel every job that waits, and kill every job that runs'],
  hold: ['Hold every job that waits'],
  release: ['Release every job that is held'],
  waive: ["Let it start without its stream's predecessors, earliest start and overlap rule"],
  rerun: ['Rerun every job that failed, was cancelled or missed its time'],
  reply: ["Answer its stream's prompt", answer],
};

export function commandRoutes(api: Api, { engine }: Services): void {
  const description =
    'Answers with the jobs concerned. A command for a fault-tolerant agent that is not linked is queued, and listed in their `pending`.';
  const optionsFor = <Params extends TObject>(tag: string, params: Params, [summary, querystring]: Route) => ({
    config: { role: 'operator' } as const,
    schema: {
      tags: [tag],
      summary,
      description,
      params,
      ...(querystring && { querystring }),
      response: { 200: Type.Array(JobView) },
    },
  });
  const valueIn = (query: unknown, [, schema]: Route): Order['value'] =>
    schema && Object.values(query as Record<string, Order['value']>)[0];
  const run = async (
    reply: Pick<FastifyReply, 'raw'>,
    work: (turn: Turn) => Promise<Commanded>,
  ): Promise<JobView[]> => {
    const commanded = await engine.run(work);
    await awaitOrders(engine, commanded.orders, abortOnClose(reply)).catch((error: unknown) => {
      if (!(error instanceof Problem) || (commanded.orders.length < 2 && commanded.jobs.length < 2)) throw error;
      throw new Problem(
        error.code,
        error.message,
        `The command was carried out on the jobs of others: see outrider jobs. ${error.remedy}`,
      );
    });
    return commandedViews(engine, commanded);
  };

  for (const [command, route] of Object.entries(JOB_ROUTES) as [JobCommand, Route][]) {
    api.post(
      `/jobs/:id/${command}`,
      optionsFor('jobs', Type.Object({ id: jobId }), [
        route[0],
        Type.Object({ ...route[1]?.properties, ifAttempts }, closed),
      ]),
      ({ params, query, actor }, reply) => {
        const { ifAttempts: seen, ...rest } = query as { ifAttempts?: number };
        return run(reply, (turn) => commandJob(turn, params.id, { command, value: valueIn(rest, route), actor }, seen));
      },
    );
  }
  for (const [command, route] of Object.entries(OCCURRENCE_ROUTES) as [OccurrenceCommand, Route][]) {
    api.post(
      `/occurrences/:id/${command}`,
      optionsFor('occurrences', Type.Object({ id: occurrenceId }), route),
      ({ params, query, actor }, reply) =>
        run(reply, (turn) => commandOccurrence(turn, params.id, { command, value: valueIn(query, route), actor })),
    );
  }

  const byName: Route = ['Answer everyone who is asking a named prompt', answer];
  api.post(
    '/prompts/:name/reply',
    optionsFor('prompts', Type.Object({ name: name() }), byName),
    ({ params, query, actor }, reply) =>
      run(reply, (turn) => replyByName(turn, params.name, String(valueIn(query, byName)), actor)),
  );
  api.get(
    '/prompts',
    {
      config: { role: 'viewer' },
      schema: {
        tags: ['prompts'],
        summary: 'List what waits for a reply or a confirmation',
        response: { 200: Type.Array(PromptView) },
      },
    },
    () => openPrompts(engine.state.plan),
  );
}
