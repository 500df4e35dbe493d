import { Type, type Static } from '@sinclair/typebox';
import { runsAfter } from '../../workload/calendar/runs.ts';
import { nullable, oneOf } from '../../workload/definitions/field-schemas.ts';
import type { StreamDefinition } from '../../workload/definitions/workload-schema.ts';
import { nameKey } from '../../workload/names.ts';
import { iso, isoTime } from '../../workload/plan/job-view.ts';
import type { State } from '../engine/state.ts';

export const StreamSummary = Type.Object({
  name: Type.String(),
  description: nullable(Type.String()),
  status: oneOf(['active', 'pending']),
  workstation: nullable(Type.String()),
  jobs: Type.Integer(),
  triggered: Type.Boolean({ description: 'Arriving files submit it' }),
  timezone: nullable(Type.String({ description: 'Of its run cycles' })),
  nextRuns: Type.Array(isoTime),
});
export type StreamSummary = Static<typeof StreamSummary>;

export interface SummaryFilter {
  readonly search?: string;
  /** The last name of the page before. */
  readonly after?: string;
  readonly limit: number;
  readonly runs: number;
}

/** By name. */
export function streamSummaries(
  state: State,
  { search = '', after, limit, runs }: SummaryFilter,
  now: number,
): StreamSummary[] {
  const [wanted, last] = [nameKey(search), after === undefined ? '' : nameKey(after)];
  return state.settings.library
    .all('stream')
    .map((stream) => ({ key: nameKey(stream.name), stream }))
    .filter(
      ({ key, stream }) =>
        key > last &&
        nameKey(stream.alias ?? '')
          .concat('\n', key)
          .includes(wanted),
    )
    .sort((a, b) => (a.key < b.key ? -1 : 1))
    .slice(0, limit)
    .map(({ stream }) => streamSummary(state, stream, runs, now));
}

export function streamSummary({ plan }: State, stream: StreamDefinition, runs: number, now: number): StreamSummary {
  const { name, description = null, status = 'active', workstation = null, jobs, triggers = [] } = stream;
  const timetable = plan.schedules.get(nameKey(name))?.timetable;
  const nextRuns = [];
  for (const { at } of timetable && runs > 0 ? runsAfter(timetable, now) : [])
    if (nextRuns.push(iso(at)) === runs) break;
  return {
    name,
    description,
    status,
    workstation,
    jobs: jobs.length,
    triggered: triggers.length > 0,
    timezone: timetable?.zone ?? null,
    nextRuns,
  };
}
