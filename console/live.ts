import { useEffect, useState } from 'preact/hooks';
import type { EventView } from '../controller/engine/history.ts';
import { asApiError, call, type ApiError } from './api.ts';
import { Store } from './store.ts';

const LEAST_GAP_MS = 500;
const RETRY_MS = 2000;
// Not all that a page shows comes with an event: an agent's backlog, for one.
const QUIET_SECONDS = 10;

/** Rises whenever what is shown may be out of date. */
const changes = new Store(0);
export const isLive = new Store(true);

export function refresh(): void {
  changes.set(changes.value + 1);
}

export function pause(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** A browser allows a host six connections, so a tab that nobody sees holds none. */
export async function whenVisible(): Promise<void> {
  while (document.hidden)
    await new Promise((resolve) => document.addEventListener('visibilitychange', resolve, { once: true }));
}

/** Waits for the next event, over and over. It asks only whether there is one, so a busy site costs no more than a quiet one. */
export async function watchEvents(signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    await whenVisible();
    try {
      const [last] = await call<EventView[]>('GET', '/events?order=newest&limit=1', undefined, signal);
      isLive.set(true);
      refresh();
      await call('GET', `/events?limit=1&wait=${QUIET_SECONDS}&after=${last?.seq ?? 0}`, undefined, signal);
      await pause(LEAST_GAP_MS / 5);
    } catch {
      isLive.set(false);
      await pause(RETRY_MS);
    }
    await pause(LEAST_GAP_MS / 2);
  }
}

export interface Loaded<Answer> {
  readonly data?: Answer;
  readonly error?: ApiError;
}

/** Keeps the answer to a GET up to date, unless it is too large for that. After an error it keeps what it had. */
export function useLive<Answer>(path: string, how: 'live' | 'once' = 'live'): Loaded<Answer> {
  const [loaded, setLoaded] = useState<Loaded<Answer> & { path?: string }>({});
  useEffect(() => {
    const ended = new AbortController();
    let [isStale, isBusy] = [true, false];
    const load = async (): Promise<void> => {
      for (isBusy = true; isStale && !ended.signal.aborted;) {
        isStale = false;
        const start = performance.now();
        const next = await call<Answer>('GET', path, undefined, ended.signal).then(
          (data) => ({ data, error: undefined }),
          (error: unknown) => ({ error: asApiError(error) }),
        );
        setLoaded((known) => (ended.signal.aborted ? known : { ...(known.path === path && known), ...next, path }));
        // An open page must not take more than a small share of the controller's time.
        await pause(Math.max(LEAST_GAP_MS, 4 * (performance.now() - start)));
      }
      isBusy = false;
    };
    void load();
    const stop = changes.listen(() => {
      isStale = how === 'live';
      if (!isBusy) void load();
    });
    return () => {
      stop();
      ended.abort();
    };
  }, [path]);
  return loaded.path === path ? loaded : {};
}
