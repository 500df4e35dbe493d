import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { SessionView } from '../../controller/api/session-routes.ts';
import { asApiError, call, session, type ApiError } from '../api.ts';
import { go, useTitle } from '../navigation.ts';
import { Trouble } from '../parts/layout.tsx';
import { useStore } from '../store.ts';

export function SignIn(): VNode | null {
  const [error, setError] = useState<ApiError>();
  useTitle('Sign in');
  const signIn = (proof: { token: string } | { code: string }): Promise<void> =>
    call<SessionView>('POST', '/session', proof).then(
      (view) => session.set(view),
      (thrown: unknown) => setError(asApiError(thrown)),
    );

  useEffect(() => {
    const start = async (): Promise<void> => {
      const code = new URLSearchParams(location.hash.slice(1)).get('code');
      if (code !== null) go(location.pathname + location.search, 'replaceState');
      if (code !== null) await signIn({ code });
      if (code === null && session.value !== undefined) return;
      session.set(session.value ?? (await call<SessionView>('GET', '/session').catch(() => null)));
    };
    const restart = (): void => void start();
    restart();
    addEventListener('hashchange', restart);
    return () => removeEventListener('hashchange', restart);
  }, []);

  return useStore(session) === undefined ? null : (
    <main class="sign-in">
      <form
        class="card"
        onSubmit={(event) => {
          event.preventDefault();
          void signIn({ token: new FormData(event.currentTarget).get('token') as string });
        }}
      >
        <h1>
          <img src="/console/icon.svg" alt="" width="32" height="32" /> Outrider
        </h1>
        <label>
          Token
          <input name="token" type="password" required autofocus autocomplete="current-password" />
        </label>
        <Trouble error={error} />
        <button class="primary">Sign in</button>
        <p class="muted">
          <code>outrider console</code> prints a link that signs you in. An admin makes tokens with{' '}
          <code>outrider token create</code>.
        </p>
      </form>
    </main>
  );
}
