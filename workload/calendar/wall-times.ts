import type { Cycle } from './cycle.ts';
import { DAY_SECONDS, searchLimit } from './days.ts';

/** The first wall time of a run that is not before `from`, or Infinity. */
export type NextWall = (from: number) => number;

/** An exclusion that has runs on a day `lag` days after the day in question. */
interface Overlap {
  readonly key: string;
  readonly exclusion: Cycle;
  readonly lag: number;
}

/** What the exclusions do to one day. Days with the same `key` lose the same times. */
interface Survey {
  readonly day: number;
  readonly overlaps: readonly Overlap[];
  readonly key: string;
  readonly empty: boolean;
}

/** The wall times of a cycle, less those that the exclusions take. */
export function wallTimes(cycle: Cycle, exclusions: readonly Cycle[] = []): NextWall {
  const { nextDay, times, end } = cycle;
  const timeOn = exclusions.length === 0 ? (_day: number, from: number) => times.next(from) : sieve(cycle, exclusions);
  const search = (from: number): number => {
    let day = nextDay(Math.ceil((from - times.last) / DAY_SECONDS));
    for (const limit = searchLimit(day); day !== Infinity && day <= limit; day = nextDay(day + 1)) {
      const wall = day * DAY_SECONDS + timeOn(day, from - day * DAY_SECONDS);
      if (wall !== Infinity) return wall <= end ? wall : Infinity;
    }
    return Infinity;
  };
  // A cycle that has ended, or is far from its next run, is asked again for every run of the other cycles.
  let [asked, found] = [Infinity, Infinity];
  return (from) => {
    if (from < asked || from > found) {
      found = search(from);
      asked = from;
    }
    return found;
  };
}

function sieve(cycle: Cycle, exclusions: readonly Cycle[]): (day: number, from: number) => number {
  const { times } = cycle;
  const wholeDays = exclusions.filter(({ hasOwnTimes }) => !hasOwnTimes);
  const overlaps = exclusions.flatMap((exclusion, index) => overlapsOf(cycle, exclusion, index));
  // The sets of exclusions that leave nothing of a day. Without them, a search through years would try every second.
  const barren = new Set<string>();
  const survey = (day: number): Survey => {
    const midnight = day * DAY_SECONDS;
    const active = overlaps.filter(({ exclusion, lag }) => exclusion.nextDay(day + lag) === day + lag);
    const live = active.filter(({ exclusion }) => exclusion.end >= midnight);
    const key = live
      .map(({ key, exclusion }) => (exclusion.end < midnight + times.last ? `${key}@${day}` : key))
      .join();
    const gone = wholeDays.some((whole) => whole.nextDay(day) === day && midnight + whole.times.first <= whole.end);
    return { day, overlaps: live, key, empty: gone || barren.has(key) };
  };
  let latest: Survey | undefined;
  return (day, from) => {
    if (latest?.day !== day) latest = survey(day);
    if (latest.empty) return Infinity;
    let time = times.next(from);
    while (time !== Infinity && isTaken(time, latest)) time = times.next(time + 1);
    if (time === Infinity && from <= times.first) barren.add(latest.key);
    return time;
  };
}

function isTaken(time: number, { day, overlaps }: Survey): boolean {
  return overlaps.some(({ exclusion, lag }) => {
    const own = time - lag * DAY_SECONDS;
    return exclusion.times.next(own) === own && day * DAY_SECONDS + time <= exclusion.end;
  });
}

function overlapsOf({ times }: Cycle, exclusion: Cycle, index: number): Overlap[] {
  if (!exclusion.hasOwnTimes) return [];
  const { first, last } = exclusion.times;
  return [-2, -1, 0, 1, 2]
    .filter((lag) => first + lag * DAY_SECONDS <= times.last && last + lag * DAY_SECONDS >= times.first)
    .map((lag) => ({ key: `${index}:${lag}`, exclusion, lag }));
}
