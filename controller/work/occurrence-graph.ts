import { Type, type Static } from '@sinclair/typebox';
import { nullable, oneOf } from '../../workload/definitions/field-schemas.ts';
import type { OccurrenceId } from '../../workload/ids.ts';
import { nameKey } from '../../workload/names.ts';
import { isNop } from '../../workload/plan/controls.ts';
import { forecast, type Step } from '../../workload/plan/critical-path.ts';
import { iso, isoOrNull, isoTime } from '../../workload/plan/job-view.ts';
import type { Job, Occurrence } from '../../workload/plan/records.ts';
import { isFinal, JOB_STATUSES } from '../../workload/plan/status.ts';
import { Problem } from '../../workload/problem.ts';
import type { Engine } from '../engine/engine.ts';
import { findJobs, loadJobs } from '../store/plan-queries.ts';
import type { Store } from '../store/tables.ts';
import { requireOccurrence } from './job-views.ts';

const MAX_GRAPH_JOBS = 5000;

const Edge = Type.Object({
  from: Type.String({ description: "A job's id, or one of `outside`" }),
  to: Type.String(),
  kind: oneOf(['follows', 'join', 'recovery']),
  if: Type.Optional(Type.String()),
});

const Node = Type.Object({
  id: Type.String(),
  name: Type.String(),
  status: oneOf(JOB_STATUSES),
  held: Type.Boolean(),
  start: nullable(isoTime),
  end: nullable(isoTime),
  expected: Type.Boolean({ description: "Its end, and until it runs its start, go by the stream's last good run" }),
});

export const GraphView = Type.Object({
  jobs: Type.Array(Node),
  outside: Type.Array(Type.Object({ id: Type.String(), stream: Type.String(), job: nullable(Type.String()) })),
  edges: Type.Array(Edge),
  criticalPath: Type.Array(Type.String(), { description: 'The chain of jobs that decides when the occurrence ends' }),
  estimated: Type.Boolean({ description: 'False if there is no earlier run to take durations from' }),
});
export type GraphView = Static<typeof GraphView>;

export async function occurrenceGraph(engine: Engine, id: OccurrenceId): Promise<GraphView> {
  const [occurrence, { store }] = [await requireOccurrence(engine, id), engine];
  const beyond = store
    .selectFrom('jobs')
    .select('id')
    .where('occurrence_id', '=', id)
    .where('position', '>', MAX_GRAPH_JOBS);
  if (await beyond.executeTakeFirst())
    throw new Problem(
      'too-large',
      `This occurrence has more than ${MAX_GRAPH_JOBS} jobs, too many for a graph.`,
      'List its jobs.',
    );
  const jobs = (await loadJobs(store, [id])).get(id) ?? [];
  const durations = jobs.every(({ status }) => isFinal(status)) ? undefined : await lastDurations(store, occurrence);
  const places = new Map(jobs.map((job, index) => [job.id as string, index]));
  const { edges, outside } = edgesOf(jobs);
  const predecessors = jobs.map((): number[] => []);
  for (const { from, to } of edges)
    if (places.has(from)) predecessors[places.get(to) ?? -1]?.push(places.get(from) ?? 0);

  const steps = jobs.map((job, index): Step => {
    const { startedAt, endedAt } = job.attempt ?? {};
    // With no history every job counts alike, which makes the longest chain the critical one.
    const expectedMs =
      isFinal(job.status) || isNop(job) ? undefined : (durations?.get(nameKey(job.definition.name)) ?? 1);
    const began = startedAt ?? endedAt ?? undefined;
    return {
      predecessors: predecessors[index] ?? [],
      startedAt: began,
      endedAt: endedAt ?? undefined,
      expectedMs,
      notBefore: job.terms.earliest,
    };
  });
  const { spans, path } = forecast(
    steps,
    Math.max(engine.clock.now(), occurrence.terms.earliest ?? 0, occurrence.scheduledAt),
  );
  return {
    jobs: jobs.map(({ id: job, definition: { name }, status, held }, index) => {
      const [{ startedAt, expectedMs } = {} as Step, span] = [steps[index], spans[index]];
      const isTimed =
        span !== undefined && (startedAt !== undefined || (expectedMs !== undefined && durations !== undefined));
      return {
        id: job,
        name,
        status,
        held,
        start: isTimed ? iso(span.start) : null,
        end: isoOrNull(isTimed ? span.end : null),
        expected: expectedMs !== undefined,
      };
    }),
    ...{ outside, edges, estimated: durations !== undefined },
    criticalPath: path.flatMap((index) => jobs[index]?.id ?? []),
  };
}

function edgesOf(jobs: readonly Job[]): Pick<GraphView, 'edges' | 'outside'> {
  const outside = new Map<string, GraphView['outside'][number]>();
  const edges = jobs.flatMap(({ id: to, dependencies, terms }): GraphView['edges'] => {
    if (terms.recovers) return [{ from: terms.recovers, to, kind: 'recovery' }];
    return dependencies.map((dependency) => {
      const edge = { to, kind: dependency.join ? 'join' : 'follows', if: dependency.if } as const;
      if (dependency.kind === 'job') return { from: dependency.job, ...edge };
      const { stream, job = null } = dependency;
      const key = nameKey(JSON.stringify([stream, job]));
      const node = outside.get(key) ?? { id: `outside-${outside.size + 1}`, stream, job };
      outside.set(key, node);
      return { from: node.id, ...edge };
    });
  });
  return { edges, outside: [...outside.values()] };
}

/** By the job's name key. */
async function lastDurations(
  store: Store,
  { stream, scheduledAt }: Occurrence,
): Promise<Map<string, number> | undefined> {
  const runs = store.selectFrom('occurrences').select('id').where('stream_key', '=', nameKey(stream.name));
  const last = await runs
    .where('scheduled_at', '<', scheduledAt)
    .where('status', '=', 'SUCC')
    .orderBy('scheduled_at', 'desc')
    .limit(1)
    .executeTakeFirst();
  if (last === undefined) return undefined;
  const jobs = await findJobs(store, { occurrence: last.id, limit: MAX_GRAPH_JOBS });
  return new Map(
    jobs.map(({ definition, attempt }) => [
      nameKey(definition.name),
      (attempt?.endedAt ?? 0) - (attempt?.startedAt ?? attempt?.endedAt ?? 0),
    ]),
  );
}
