import { useEffect } from 'preact/hooks';
import { withQuery, type Query } from './api.ts';
import { Store, useStore } from './store.ts';

const BASE = '/console';

export const address = new Store(new URL(location.href));

export function pathTo(...steps: string[]): string {
  return `${BASE}/${steps.map(encodeURIComponent).join('/')}`;
}

export function stepsOf({ pathname }: URL): string[] {
  return pathname.slice(BASE.length).split('/').filter(Boolean).map(decoded);
}

export function go(path: string, how: 'pushState' | 'replaceState' = 'pushState'): void {
  history[how](null, '', path);
  address.set(new URL(location.href));
}

/** The page's query, and the address that it would have with some of that changed. */
export function useQuery(): [URLSearchParams, (changes: Query) => string] {
  const { pathname, searchParams } = useStore(address);
  const current = Object.fromEntries([...searchParams.keys()].map((key) => [key, searchParams.getAll(key)]));
  // Any other change starts a list again from its first page.
  return [searchParams, (changes) => withQuery(pathname, { ...current, after: undefined, ...changes })];
}

export function useTitle(title: string | undefined): void {
  useEffect(() => {
    document.title = title ? `${title} · Outrider` : 'Outrider';
  }, [title]);
}

/** Links within the console change the page without loading it anew. */
export function followLinks(): void {
  addEventListener('popstate', () => address.set(new URL(location.href)));
  document.addEventListener('click', (event) => {
    const path = event.target instanceof Element ? event.target.closest('a')?.getAttribute('href') : undefined;
    const isPlain = event.button === 0 && !(event.metaKey || event.ctrlKey || event.shiftKey || event.altKey);
    if (!path?.startsWith(`${BASE}/`) || !isPlain || event.defaultPrevented) return;
    event.preventDefault();
    go(path);
  });
}

function decoded(step: string): string {
  try {
    return decodeURIComponent(step);
  } catch {
    return step;
  }
}
