import type { VNode } from 'preact';
import { installLine } from '../../controller-link/install-line.ts';
import { IMAGE_ROUTE } from '../../controller-link/routes.ts';
import type { AgentView } from '../../controller/agents/agent-view.ts';
import type { NewTokenView } from '../../controller/api/token-routes.ts';
import { call, route, useMay } from '../api.ts';
import { Time } from '../parts/time.tsx';
import { ask } from './dialog.tsx';
import { act } from './notices.tsx';

export function AgentActions({ agent: { name, state, revoked } }: { agent: AgentView }): VNode | null {
  const isAdmin = useMay('admin');
  const post = (path: string, done: string) => () => call('POST', path).then(() => done);
  const drain = (): void =>
    ask({
      ...{ title: `Drain ${name}`, verb: 'Drain', isDestructive: true },
      body: 'No further job starts on it until it is resumed. Those that run go on, and its work goes to its alternate, if it has one.',
      perform: post(route`/workstations/${name}/drain`, `${name} is draining.`),
    });
  const revoke = (): void =>
    ask({
      ...{ title: `Revoke ${name}`, verb: 'Revoke', isDestructive: true },
      body: 'Its link is cut, and it cannot return without a new join token. Its jobs run on, but their results do not arrive.',
      perform: post(route`/agents/${name}/revoke`, `${name} is revoked.`),
    });
  const resume = (): void => void act(post(route`/workstations/${name}/resume`, `${name} takes jobs again.`));
  return revoked ? null : (
    <>
      <button aria-label={`${state ? 'Resume' : 'Drain'} ${name}`} onClick={state ? resume : drain}>
        {state ? 'Resume' : 'Drain'}
      </button>
      {isAdmin && (
        <button aria-label={`Revoke ${name}`} onClick={revoke}>
          Revoke
        </button>
      )}
    </>
  );
}

export function askToAddAgent(existing: readonly AgentView[]): void {
  ask({
    title: 'Add an agent',
    verb: 'Make the install line',
    body: (
      <>
        <label>
          Its name (default: the host&apos;s)
          <input name="name" pattern="[A-Za-z0-9][A-Za-z0-9_.\-]{0,63}" autocomplete="off" />
        </label>
        <label>
          The user that it runs as (default: whoever runs the line)
          <input name="user" autocomplete="off" />
        </label>
        <label>
          This controller&apos;s address, as that host sees it
          <input name="url" type="url" required defaultValue={location.origin} />
        </label>
      </>
    ),
    async perform({ name: typed = '', user, url = '' }) {
      const name = typed === '' ? undefined : typed;
      if (existing.some((agent) => !agent.revoked && agent.name.toUpperCase() === typed.toUpperCase()))
        throw new Error(
          `There is an agent named ${typed}, which this would replace. Revoke it first, or choose another name.`,
        );
      const checksum = await fetch(`${IMAGE_ROUTE}.sha256`);
      const sha256 = /^[0-9a-f]{64}/.exec(await checksum.text())?.[0];
      if (sha256 === undefined) throw new Error('The controller could not make the agent archive. See its log.');
      const { token, expiresAt } = await call<NewTokenView>('POST', '/tokens', { role: 'agent', name });
      const line = installLine({ url: new URL(url).origin, token, sha256, name, user });
      ask({ title: 'Run this on the new host', body: <InstallLine {...{ line, expiresAt }} /> });
    },
  });
}

function InstallLine({ line, expiresAt }: { line: string; expiresAt: string | null }): VNode {
  return (
    <>
      <textarea
        class="code"
        aria-label="Install line"
        readOnly
        rows={9}
        value={line}
        onFocus={({ currentTarget }) => currentTarget.select()}
      />
      <p>
        The host needs Node and curl. The line works once, until <Time at={expiresAt} />.
      </p>
      {isSecureContext && (
        <button
          type="button"
          class="primary"
          onClick={({ currentTarget: button }) =>
            void navigator.clipboard.writeText(line).then(() => (button.textContent = 'Copied'))
          }
        >
          Copy
        </button>
      )}
    </>
  );
}
