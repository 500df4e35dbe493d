import { runsAfter, type Run } from '../calendar/runs.ts';
import type { Timetable } from '../calendar/timetable.ts';
import { plannedIdOf } from '../ids.ts';
import type { LinkedStream } from '../library/link.ts';
import type { Deciders } from './deciders.ts';
import { withEdits, type Edits } from './edits.ts';
import type { OccurrenceAdded, PlanEvent } from './events.ts';
import { GRACE_MS } from './gate.ts';
import { iso } from './job-view.ts';
import { newOccurrence } from './new-occurrence.ts';
import type { Plan } from './plan.ts';

/** Everything that it takes to plan a stream from its run cycles. Its keeper does that if it has one, else the controller. */
export interface Schedule {
  /** The stream's name key. */
  readonly key: string;
  /** Differs whenever the definition, the timetable or the deciders do. */
  readonly version: string;
  readonly definitionId: string;
  readonly definition: LinkedStream;
  readonly timetable: Timetable;
  readonly deciders: Deciders;
  /** The first run that is not planned yet; null if there is none. */
  readonly next: number | null;
  /** Runs still to come that have happened already, under a clock that was ahead. */
  readonly done?: readonly number[];
}

export interface PlannedRun extends Run {
  readonly next: number | null;
}

/** Three days, and an hour for a change of the clocks. */
const HORIZON_MS = 73 * 3_600_000;
// A frequent or large stream is planned less far ahead. One that agents must carry through an outage gets more room.
const AHEAD = { alone: { runs: 100, jobs: 20_000 }, shared: { runs: 1000, jobs: 100_000 } };

export const PLANNER = 'run cycle';

/** Plans the runs that have come within the horizon. */
export function reviewSchedule(plan: Plan, key: string, now: number): PlanEvent[] {
  const schedule = plan.schedules.get(key);
  if (schedule === undefined || (nextPlanningTime(plan, key) ?? Infinity) > now) return [];
  const { runs, events } = runsToPlan(schedule, plan.runsOf(key).planned.size, now);
  return [...runs.map((run) => plannedOccurrence(schedule, run, now)), ...events];
}

export function nextPlanningTime(plan: Plan, key: string): number | undefined {
  const schedule = plan.schedules.get(key);
  if (typeof schedule?.next !== 'number' || schedule.deciders.keeper !== plan.self) return undefined;
  return schedule.next - (plan.runsOf(key).planned.size < roomIn(schedule) ? HORIZON_MS : 0);
}

/** The runs to plan now, and the events that move the schedule past them. */
export function runsToPlan(
  schedule: Schedule,
  planned: number,
  now: number,
): { runs: PlannedRun[]; events: PlanEvent[] } {
  const coming = new ComingRuns(schedule);
  const { runs, missed } = catchUp(schedule, coming, now);
  let room = roomIn(schedule) - planned;
  for (const run of coming.takeWhile(({ at }) => at <= now || (at <= now + HORIZON_MS && room-- > 0))) runs.push(run);
  const moved = { ...schedule, next: coming.first?.at ?? null };
  const events: PlanEvent[] = missed ? [{ type: 'schedule.missed', schedule: moved, message: missed }] : [];
  return { runs, events: [...events, { type: 'schedule.moved', schedule: moved }] };
}

/** The same on every host that has this version of the schedule. */
export function plannedOccurrence(schedule: Schedule, run: PlannedRun, now: number, edits?: Edits): OccurrenceAdded {
  const { key, version, definitionId, definition, deciders, timetable } = schedule;
  const cycle = definition.runCycles?.[run.cycle];
  const { earliestStart, latestStart, onLatestStart, deadline } = { ...definition, ...cycle };
  const scope = definition.scope && { scope: { ...definition.scope, cycleTable: cycle?.table } };
  const made = newOccurrence(
    { ...definition, timezone: timetable.zone, earliestStart, latestStart, onLatestStart, deadline, ...scope },
    {
      ...{ id: plannedIdOf(key, run.at), definitionId, deciders, zone: timetable.zone, key: null },
      scheduledAt: run.at,
      submittedAt: now,
      submittedBy: PLANNER,
      run: { version, cycle: run.cycle, next: run.next },
    },
  );
  return { type: 'occurrence.planned', ...(edits ? { ...withEdits(made, edits), edits } : made) };
}

/** Takes the runs that were missed, and keeps those of them that the stream's policy wants. */
function catchUp(schedule: Schedule, coming: ComingRuns, now: number): { runs: PlannedRun[]; missed?: string } {
  const { missed: policy = 'once' } = schedule.definition;
  const most = policy === 'all' ? roomIn(schedule, AHEAD.shared) : Number(policy === 'once');
  let runs: PlannedRun[] = [];
  let count = 0;
  for (const run of coming.takeWhile(({ at }) => now - at > GRACE_MS)) {
    count += 1;
    if (most > 0 && runs.push(run) > 2 * most) runs = runs.slice(-most);
  }
  runs = policy === 'once' && (coming.first?.at ?? Infinity) <= now ? [] : runs.slice(-most);
  if (runs.length === count) return { runs };
  return {
    runs,
    missed: `Runs missed during a stop, and left out: ${count - runs.length}, from ${iso(schedule.next ?? now)}`,
  };
}

function roomIn({ definition, deciders }: Schedule, given?: { runs: number; jobs: number }): number {
  const { runs, jobs } = given ?? (deciders.agents && deciders.keeper === undefined ? AHEAD.shared : AHEAD.alone);
  return Math.max(1, Math.min(runs, Math.floor(jobs / definition.jobs.length)));
}

/** The runs of a schedule from its next one on, each with the time of the one after it. */
class ComingRuns {
  first?: Run;
  readonly #rest: Iterator<Run, undefined>;
  readonly #done: ReadonlySet<number>;

  constructor({ timetable, next, done }: Schedule) {
    this.#done = new Set(done);
    this.#rest = runsAfter(timetable, (next ?? 0) - 1) as Iterator<Run, undefined>;
    this.first = next === null ? undefined : this.#rest.next().value;
  }

  *takeWhile(isWanted: (run: Run) => boolean): Generator<PlannedRun> {
    for (let run; (run = this.first) && (this.#done.has(run.at) || isWanted(run));) {
      this.first = this.#rest.next().value;
      if (!this.#done.has(run.at)) yield { at: run.at, cycle: run.cycle, next: this.first?.at ?? null };
    }
  }
}
