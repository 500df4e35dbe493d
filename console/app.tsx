import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { Dialogs } from './actions/dialog.tsx';
import { Notices } from './actions/notices.tsx';
import { session } from './api.ts';
import { watchEvents } from './live.ts';
import { address, stepsOf } from './navigation.ts';
import { AgentsPage } from './pages/agents.tsx';
import { AlertsPage } from './pages/alerts.tsx';
import { AuditPage } from './pages/audit.tsx';
import { DefinitionsPage } from './pages/definitions.tsx';
import { JobPage } from './pages/job.tsx';
import { JobsPage } from './pages/jobs.tsx';
import { OccurrencePage } from './pages/occurrence.tsx';
import { OccurrencesPage } from './pages/occurrences.tsx';
import { OverviewPage } from './pages/overview.tsx';
import { SignIn } from './pages/sign-in.tsx';
import { StreamPage } from './pages/stream.tsx';
import { Header } from './parts/header.tsx';
import { Heading } from './parts/layout.tsx';
import { useStore } from './store.ts';

export function App(): VNode {
  return useStore(session) ? <SignedIn /> : <SignIn />;
}

function SignedIn(): VNode {
  const url = useStore(address);
  const [section = '', id] = stepsOf(url);
  const main = useRef<HTMLElement>(null);
  const visited = useRef(url.pathname);

  useEffect(() => {
    const ended = new AbortController();
    void watchEvents(ended.signal);
    return () => ended.abort();
  }, []);
  // As after a real load, so that a keyboard or a screen reader starts at the new page.
  useEffect(() => {
    if (visited.current === url.pathname) return;
    visited.current = url.pathname;
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [url.pathname]);

  return (
    <>
      <a class="skip" href="#main">
        Skip to the content
      </a>
      <Header section={section} />
      <main id="main" tabIndex={-1} ref={main}>
        <Page key={url.pathname} section={section} id={id} />
      </main>
      <Dialogs />
      <Notices />
    </>
  );
}

function Page({ section, id }: { section: string; id?: string }): VNode {
  if (section === '') return <OverviewPage />;
  if (section === 'jobs') return id ? <JobPage id={id} /> : <JobsPage />;
  if (section === 'occurrences') return id ? <OccurrencePage id={id} /> : <OccurrencesPage />;
  if (section === 'definitions') return id ? <StreamPage name={id} /> : <DefinitionsPage />;
  if (section === 'agents') return <AgentsPage />;
  if (section === 'alerts') return <AlertsPage />;
  return section === 'audit' ? <AuditPage /> : <Heading title="There is no such page" />;
}
