import { Type, type Static } from '@sinclair/typebox';
import { duration, size } from './definitions/field-schemas.ts';
import { parseDuration } from './duration.ts';
import { parseSize } from './size.ts';

/** As the operator gives them. */
export const RetentionOptions = Type.Partial(
  Type.Object({
    keepLogs: duration('How long logs are kept'),
    keepLogsSize: size('The most that logs may take'),
    keepHistory: duration('How long the records of ended jobs are kept'),
    keepHistoryJobs: Type.Integer({ minimum: 1, maximum: Number.MAX_SAFE_INTEGER }),
  }),
);
export type RetentionOptions = Static<typeof RetentionOptions>;

export interface Retention {
  readonly logAgeMs: number;
  readonly logBytes: number;
  readonly historyAgeMs: number;
  readonly historyJobs: number;
  /** How often to look. */
  readonly sweepMs: number;
}

const SWEEP_MS = { least: 500, most: 60_000 };

export function retentionOf(options: RetentionOptions): Retention {
  const { keepLogs = '30d', keepLogsSize = '10GB', keepHistory = '400d', keepHistoryJobs = 1_000_000 } = options;
  const [logAgeMs, historyAgeMs] = [parseDuration(keepLogs), parseDuration(keepHistory)];
  const sweepMs = Math.max(SWEEP_MS.least, Math.min(SWEEP_MS.most, logAgeMs / 4, historyAgeMs / 4));
  return { logAgeMs, logBytes: parseSize(keepLogsSize), historyAgeMs, historyJobs: keepHistoryJobs, sweepMs };
}

/** Of items listed oldest first, those that are too old, or that must go to get rid of `excess`. */
export function dueForDeletion<Item>(
  oldestFirst: readonly Item[],
  measure: (item: Item) => { at: number; weight: number },
  cutOff: number,
  excess: number,
): Item[] {
  let left = excess;
  const kept = oldestFirst.findIndex((item) => {
    const { at, weight } = measure(item);
    const keep = at > cutOff && left <= 0;
    left -= weight;
    return keep;
  });
  return oldestFirst.slice(0, kept < 0 ? undefined : kept);
}
