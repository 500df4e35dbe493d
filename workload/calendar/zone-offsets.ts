import { wallClock } from '../wall-clock.ts';
import { DAY_SECONDS, modulo } from './days.ts';

// Instants and offsets are in seconds here. No zone changes its clocks twice within two days.

/** One day of UTC. `change` is the first second at the offset `after`, and Infinity on a day with no change. */
interface DayOffsets {
  readonly before: number;
  readonly change: number;
  readonly after: number;
}

export interface ClockChange {
  readonly at: number;
  readonly before: number;
  readonly after: number;
}

// About 2 MB, for all zones together.
const MAX_CACHED_DAYS = 20_000;
const UTC: DayOffsets = { before: 0, change: Infinity, after: 0 };

const zones = new Map<string, Map<number, DayOffsets>>();
let cachedDays = 0;
// A listing asks about the same three days for each of their runs.
const recent: ({ day: number; zone: string; offsets: DayOffsets } | undefined)[] = Array.from({ length: 4 });

/** How far the zone's clocks are ahead of UTC. */
export function offsetAt(at: number, zone: string): number {
  const { before, change, after } = offsetsOn(Math.floor(at / DAY_SECONDS), zone);
  return at < change ? before : after;
}

/** The first change of the clocks that is later than `from`, and no later than `to`. */
export function changeBetween(from: number, to: number, zone: string): ClockChange | undefined {
  for (let day = Math.floor(from / DAY_SECONDS); day * DAY_SECONDS < to; day += 1) {
    const { before, change, after } = offsetsOn(day, zone);
    if (change > from && change <= to) return { at: change, before, after };
  }
  return undefined;
}

function offsetsOn(day: number, zone: string): DayOffsets {
  if (zone === 'UTC') return UTC;
  const entry = recent[day & 3];
  if (entry?.day === day && entry.zone === zone) return entry.offsets;
  const offsets = cachedOffsets(day, zone);
  recent[day & 3] = { day, zone, offsets };
  return offsets;
}

function cachedOffsets(day: number, zone: string): DayOffsets {
  const cached = zones.get(zone)?.get(day);
  if (cached !== undefined) return cached;
  const offsets = measureDay(day, zone);
  if (cachedDays === MAX_CACHED_DAYS) {
    zones.clear();
    cachedDays = 0;
  }
  zones.set(zone, (zones.get(zone) ?? new Map<number, DayOffsets>()).set(day, offsets));
  cachedDays += 1;
  return offsets;
}

function measureDay(day: number, zone: string): DayOffsets {
  let [low, high] = [day * DAY_SECONDS, (day + 1) * DAY_SECONDS];
  const [before, after] = [measure(low, zone), measure(high, zone)];
  if (before === after) return { before, change: Infinity, after };
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (measure(middle, zone) === before) low = middle;
    else high = middle;
  }
  return { before, change: high, after };
}

function measure(at: number, zone: string): number {
  const { day, hour, minute, second } = wallClock(at * 1000, zone);
  const ahead = Number(hour) * 3600 + Number(minute) * 60 + Number(second) - modulo(at, DAY_SECONDS);
  if (Number(day) === new Date(at * 1000).getUTCDate()) return ahead;
  return ahead < 0 ? ahead + DAY_SECONDS : ahead - DAY_SECONDS;
}
