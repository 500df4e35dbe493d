import type { Clock } from '../../host/clock.ts';
import { baselineOf, Judge, type Baseline, type Wish } from './judge.ts';
import { Lookout, type Watch } from './lookout.ts';
import type { Observer, Seen, Sight } from './sight.ts';

export interface FileWait {
  readonly watch: Watch;
  readonly wish: Wish;
  /** Unset: what the first scan finds. */
  readonly baseline?: Baseline;
  /** From now. The files are looked at once more when it has passed. */
  readonly deadlineMs?: number;
  readonly onSight?: (sight: Sight) => void;
}

export type WaitEnd =
  | { readonly kind: 'met'; readonly paths: string[]; readonly seen: Seen }
  | { readonly kind: 'deadline'; readonly trouble?: string }
  | { readonly kind: 'stopped' };

// How long after the deadline a scan that hangs is given up.
const LAST_SCAN_MS = 5000;

/** Waits until a condition is met, the deadline passes, or the signal fires. */
export function awaitFiles(wait: FileWait, observer: Observer, clock: Clock, signal?: AbortSignal): Promise<WaitEnd> {
  const { watch, wish, baseline, deadlineMs = Infinity, onSight } = wait;
  const endsAt = clock.elapsed() + deadlineMs;
  let judge = baseline && new Judge(wish, baseline);
  return new Promise((resolve) => {
    const end = (outcome: WaitEnd): undefined => {
      lookout.stop();
      cancelTimer?.();
      resolve(outcome);
    };
    const take = (sight: Sight): number | undefined => {
      const now = clock.elapsed();
      onSight?.(sight);
      if (sight.kind !== 'seen') judge?.blind();
      const judgement = sight.kind === 'seen' ? (judge ??= new Judge(wish, baselineOf(sight))).see(sight, now) : {};
      if ('met' in judgement && sight.kind === 'seen') end({ kind: 'met', paths: judgement.met, seen: sight });
      else if (now >= endsAt) end({ kind: 'deadline', trouble: sight.kind === 'seen' ? undefined : sight.cause });
      return Math.min(endsAt - now, ('quietInMs' in judgement ? judgement.quietInMs : undefined) ?? Infinity);
    };
    const lookout = new Lookout(watch, observer, clock, take, baseline?.place);
    const giveUp = (): void => end({ kind: 'deadline', trouble: 'the file system does not answer' });
    const cancelTimer =
      deadlineMs === Infinity ? undefined : clock.after(Math.max(0, deadlineMs) + LAST_SCAN_MS, giveUp);
    if (signal?.aborted) end({ kind: 'stopped' });
    signal?.addEventListener('abort', () => end({ kind: 'stopped' }));
  });
}
