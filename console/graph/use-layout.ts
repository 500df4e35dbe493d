import { useEffect, useState } from 'preact/hooks';
import type { Layout, Shape } from './layout.ts';

interface TrustedTypes {
  createPolicy(name: string, rules: { createScriptURL(): string }): { createScriptURL(url: string): string };
}

const WORKER = '/console/layout-worker.js';
const PATIENCE_MS = 60_000;

// The page's policy lets no plain text name a script. This one can name only the worker.
const policy = (globalThis as { trustedTypes?: TrustedTypes }).trustedTypes?.createPolicy('layout-worker', {
  createScriptURL: () => WORKER,
});

/** Undefined while it is worked out. A change of status leaves the shape, and so the layout, as it is. */
export function useLayout(shape: Shape): Layout | 'failed' | undefined {
  const [known, setKnown] = useState<{ key: string; layout: Layout | 'failed' }>();
  const key = JSON.stringify(shape);
  useEffect(() => {
    const worker = new Worker(policy?.createScriptURL(WORKER) ?? WORKER);
    const stop = (): void => {
      clearTimeout(timer);
      worker.terminate();
    };
    const settle = (layout: Layout | 'failed'): void => {
      stop();
      setKnown({ key, layout });
    };
    const timer = setTimeout(() => settle('failed'), PATIENCE_MS);
    worker.addEventListener('message', ({ data }: MessageEvent<Layout>) => settle(data));
    worker.addEventListener('error', () => settle('failed'));
    worker.postMessage(shape);
    return stop;
  }, [key]);
  return known?.key === key ? known.layout : undefined;
}
