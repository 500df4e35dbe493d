import { parseDuration } from '../../workload/duration.ts';
import { parseSize } from '../../workload/size.ts';
import type { Watch } from './lookout.ts';

interface WatchKeys {
  readonly path: string;
  readonly cwd?: string;
  readonly recursive?: boolean;
  readonly minSize?: string;
  readonly marker?: string;
  readonly interval?: string;
  readonly poll?: boolean;
}

/** From the keys that watch jobs, triggers and `opens` have in common. */
export function watchOf(
  { path, cwd, recursive, minSize, marker, interval, poll }: WatchKeys,
  defaultInterval = '10s',
): Watch {
  const minBytes = minSize === undefined ? undefined : parseSize(minSize);
  return {
    selection: { path, cwd, recursive, minBytes, marker },
    intervalMs: parseDuration(interval ?? defaultInterval),
    poll,
  };
}
