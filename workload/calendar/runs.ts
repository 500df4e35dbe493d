import { cycleOf, type Cycle } from './cycle.ts';
import { DAY_SECONDS, LAST_DAY, searchLimit } from './days.ts';
import type { Timetable } from './timetable.ts';
import { wallTimes, type NextWall } from './wall-times.ts';
import { changeBetween, offsetAt } from './zone-offsets.ts';
import { instantOf } from './zoned-time.ts';

export interface Run {
  readonly at: number;
  /** The index in `runCycles` of the first cycle that gives this instant. */
  readonly cycle: number;
}

/** The first instant of a run that is not before `from`, or Infinity. Both are in seconds. */
type NextRun = (from: number) => number;

interface Runner {
  readonly cycle: number;
  readonly next: NextRun;
}

// A run on the last day may fall up to three days after its midnight in UTC.
const END_OF_TIME = (LAST_DAY + 4) * DAY_SECONDS;

const prepared = new WeakMap<Timetable, readonly Runner[]>();

/** The runs that are later than `after`, in order and each instant once. */
export function* runsAfter(timetable: Timetable, after: number): Generator<Run> {
  const runners = prepared.get(timetable) ?? runnersOf(timetable);
  prepared.set(timetable, runners);
  // No run is on a day before 1970.
  let from = Math.max(Math.floor(after / 1000) + 1, -DAY_SECONDS);
  const heads = runners.map(({ cycle, next }) => ({ cycle, next, at: -Infinity }));
  while (from < END_OF_TIME) {
    let at = Infinity;
    let cycle = 0;
    for (const head of heads) {
      if (head.at < from) head.at = head.next(from);
      if (head.at < at) ({ at, cycle } = head);
    }
    if (at === Infinity) return;
    yield { at: at * 1000, cycle };
    from = at + 1;
  }
}

function runnersOf(timetable: Timetable): Runner[] {
  const { runCycles, zone } = timetable;
  const exclusions = runCycles.filter(({ exclude }) => exclude).map((definition) => cycleOf(definition, timetable));
  const excluded = exclusions.filter(({ hasOwnTimes }) => hasOwnTimes).map((cycle) => runsOf(cycle, [], zone));
  return runCycles.flatMap((definition, index) => {
    if (definition.exclude) return [];
    const next = runsOf(cycleOf(definition, timetable), exclusions, zone, definition.dayOffset);
    return { cycle: index, next: excluded.length === 0 ? next : exceptAtGaps(next, excluded, zone) };
  });
}

function runsOf(cycle: Cycle, exclusions: readonly Cycle[], zone: string, dayOffset = 0): NextRun {
  const [picked, offset] = [wallTimes(cycle, exclusions), dayOffset * DAY_SECONDS];
  return (cycle.roundTheClock ? wheneverShown : onceEach)((from) => picked(from - offset) + offset, zone);
}

/** One run for each wall time, whether the clocks skip it or repeat it. */
function onceEach(nextWall: NextWall, zone: string): NextRun {
  return (from) => {
    // The clocks may have been set back from a later time than they show.
    const change = changeBetween(from - DAY_SECONDS, from, zone);
    const unseen = from + offsetAt(from - 1, zone);
    const wall = nextWall(change === undefined ? unseen : Math.max(unseen, change.at + change.before));
    return wall === Infinity ? wall : instantOf(0, wall, zone) / 1000;
  };
}

/** A run whenever the clocks show one of the wall times: in both passes of a repeated hour, and none for a gap. */
function wheneverShown(nextWall: NextWall, zone: string): NextRun {
  return (start) => {
    let from = start;
    while (from !== Infinity) {
      const offset = offsetAt(from, zone);
      const at = nextWall(from + offset) - offset;
      const reach = Math.min(at, from + DAY_SECONDS);
      const change = changeBetween(from, reach, zone);
      if (change === undefined && at === reach) return at;
      from = change?.at ?? Math.max(reach, at - DAY_SECONDS);
    }
    return Infinity;
  };
}

/** Exclusions work on wall times, but at the end of a gap different wall times give one instant. */
function exceptAtGaps(next: NextRun, excluded: readonly NextRun[], zone: string): NextRun {
  const isExcluded = (at: number): boolean =>
    changeBetween(at - 1, at, zone) !== undefined && excluded.some((exclusion) => exclusion(at) === at);
  return (from) => {
    let at = next(from);
    const limit = searchLimit(at / DAY_SECONDS) * DAY_SECONDS;
    while (at !== Infinity && isExcluded(at)) at = at > limit ? Infinity : next(at + 1);
    return at;
  };
}
