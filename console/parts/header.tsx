import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { act } from '../actions/notices.tsx';
import { call, session } from '../api.ts';
import { isLive } from '../live.ts';
import { pathTo } from '../navigation.ts';
import { preference, useStore } from '../store.ts';
import { LOCAL_ZONE, zone } from './time.tsx';

const SECTIONS = {
  '': 'Overview',
  jobs: 'Jobs',
  occurrences: 'Occurrences',
  agents: 'Agents',
  definitions: 'Definitions',
  alerts: 'Alerts',
  audit: 'Audit',
};

const theme = preference('theme', ['system', 'light', 'dark']);
const showTheme = (): void => void (document.documentElement.dataset.theme = theme.value);
theme.listen(showTheme);
showTheme();

export function Header({ section }: { section: string }): VNode {
  const [user, live] = [useStore(session), useStore(isLive)];
  useEffect(() => {
    document.addEventListener('keydown', focusSearch);
    return () => document.removeEventListener('keydown', focusSearch);
  }, []);
  // On a phone the sections scroll sideways.
  useEffect(() => {
    document.querySelector('.top [aria-current]')?.scrollIntoView({ block: 'nearest', inline: 'center' });
  }, [section]);
  const signOut = (): void => void act(() => call('DELETE', '/session').then(() => session.set(null)));

  return (
    <header class="top">
      <a class="brand" href={pathTo()}>
        <img src="/console/icon.svg" alt="" width="24" height="24" />
        Outrider
      </a>
      <nav aria-label="Sections">
        {Object.entries(SECTIONS).map(([key, label]) => (
          <a key={key} href={pathTo(key)} aria-current={key === section ? 'page' : undefined}>
            {label}
          </a>
        ))}
      </nav>
      <span role="status" class={live ? 'link-state' : 'link-state down'}>
        {live ? 'Live' : 'No connection'}
      </span>
      <button class="quiet account" popovertarget="account">
        {user?.actor}
      </button>
      <div id="account" popover="auto" class="menu">
        <p>
          <strong>{user?.actor}</strong>, {user?.role}
        </p>
        <label>
          Times in
          <select value={useStore(zone)} onChange={({ currentTarget }) => zone.set(currentTarget.value as 'local')}>
            <option value="local">{LOCAL_ZONE}</option>
            <option value="utc">UTC</option>
          </select>
        </label>
        <label>
          Colours
          <select value={useStore(theme)} onChange={({ currentTarget }) => theme.set(currentTarget.value as 'system')}>
            <option value="system">As the system</option>
            <option value="light">Light</option>
            <option value="dark">Dark</option>
          </select>
        </label>
        <button onClick={signOut}>Sign out</button>
        <p class="muted">Outrider {user?.version}</p>
      </div>
    </header>
  );
}

function focusSearch(event: KeyboardEvent): void {
  const search = document.querySelector<HTMLInputElement>('input[type=search]');
  if (event.key !== '/' || !search || document.activeElement?.matches('input, textarea, select')) return;
  event.preventDefault();
  search.focus();
}
