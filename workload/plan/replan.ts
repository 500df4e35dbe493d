import { runsAfter } from '../calendar/runs.ts';
import { editsOf } from './edits.ts';
import type { PlanEvent } from './events.ts';
import type { Plan } from './plan.ts';
import type { Occurrence } from './records.ts';
import { plannedOccurrence, runsToPlan, type PlannedRun, type Schedule } from './schedule.ts';

export interface Replanning {
  readonly key: string;
  /** Undefined removes the schedule. */
  readonly wanted?: Schedule;
  readonly from: number;
  /** The runs after `from` that have fallen due. Some are ahead of the clock if that has stepped back. */
  readonly due: readonly number[];
}

/**
 * Replaces a stream's schedule for the runs after `from`. What is due stays as it is. What operators have done to a
 * planned run passes to the run that takes its place.
 */
export function replan(plan: Plan, { key, wanted, due, ...limits }: Replanning, now: number): PlanEvent[] {
  const current = plan.schedules.get(key);
  const from = due.reduce((last, at) => (at <= now ? Math.max(last, at) : last), limits.from);
  const old = [...plan.runsOf(key).planned]
    .map(({ occurrence }) => occurrence)
    .filter(({ scheduledAt }) => scheduledAt > from)
    .sort((a, b) => a.scheduledAt - b.scheduledAt);
  if (wanted === undefined) {
    const events = old.map((occurrence): PlanEvent => ({ type: 'occurrence.withdrawn', occurrence }));
    return current ? [...events, { type: 'schedule.removed', schedule: current }] : events;
  }
  const [first] = runsAfter(wanted.timetable, from);
  const schedule = { ...wanted, next: first?.at ?? null, done: due.filter((at) => at > from) };
  const { runs, events } = runsToPlan(schedule, 0, now);
  const names = wanted.definition.jobs.map(({ name }) => name);
  const edits = new Map(
    old.map((occurrence) => [occurrence, editsOf({ occurrence, jobs: plan.jobsOf(occurrence.id) }, names)]),
  );
  const forerunners = forerunnersOf(runs, old);
  const replaced = new Set(forerunners.values());
  const withdrawal = (occurrence: Occurrence): PlanEvent => {
    const isLost = edits.get(occurrence) !== undefined && !replaced.has(occurrence);
    const message = isLost ? 'No run takes its place, so what operators did to it no longer applies' : undefined;
    return { type: 'occurrence.withdrawn', occurrence, message };
  };
  const replacement = (run: PlannedRun): PlanEvent => {
    const forerunner = forerunners.get(run);
    return plannedOccurrence(schedule, run, now, forerunner && edits.get(forerunner));
  };
  return [{ type: 'schedule.set', schedule }, ...old.map(withdrawal), ...runs.map(replacement), ...events];
}

/** The old run at the same time, else the first of the same day whose time has gone. */
function forerunnersOf(runs: readonly PlannedRun[], old: readonly Occurrence[]): Map<PlannedRun, Occurrence> {
  const [byTime, times] = [new Map(old.map((run) => [run.scheduledAt, run])), new Set(runs.map(({ at }) => at))];
  const moved = old.filter(({ scheduledAt }) => !times.has(scheduledAt));
  const forerunners = new Map<PlannedRun, Occurrence>();
  for (const run of runs) {
    const index = moved.findIndex(({ terms }) => terms.dayStart <= run.at && run.at < terms.dayEnd);
    const forerunner = byTime.get(run.at) ?? (index < 0 ? undefined : moved.splice(index, 1)[0]);
    if (forerunner) forerunners.set(run, forerunner);
  }
  return forerunners;
}
