import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { messageOf } from '../../workload/problem.ts';
import type { Bubblewrap } from './bubblewrap.ts';
import { locateProgram } from './grants.ts';
import { networkStage } from './network/network-stage.ts';

export interface Shortfall {
  readonly cause: string;
  readonly remedy: string;
}

/** What the kernel will enforce on this host, for this user. */
export type Enforcer =
  | { readonly kind: 'bubblewrap'; readonly tool: Bubblewrap; readonly noNetwork?: Shortfall }
  | ({ readonly kind: 'none' } & Shortfall);

const PATIENCE_MS = 20_000;
const INSTALL = 'Install the package bubblewrap, 0.5 or later, and restart the agent.';
const ALLOW = 'Allow this user to create user namespaces: see the sysctl user.max_user_namespaces, and AppArmor.';
const TRIAL = '--unshare-all --unshare-user --cap-drop ALL --ro-bind / / --proc /proc --dev /dev /bin/sh -c :'.split(
  ' ',
);

/** Finds out by trying. */
export async function findBubblewrap(searchPath: string): Promise<Enforcer> {
  if (process.platform !== 'linux')
    return { kind: 'none', cause: 'only Linux has bubblewrap', remedy: 'Use type: deno, or a Linux agent.' };
  const { path, isExecutable } = await locateProgram('bwrap', { cwd: '/', searchPath });
  if (!isExecutable)
    return { kind: 'none', cause: 'bubblewrap (bwrap) is not installed, or not on PATH', remedy: INSTALL };
  const [help, plain, nested] = await Promise.all([
    attempt([path, '--help']),
    attempt([path, ...TRIAL]),
    attempt([...networkStage(path), path, ...TRIAL]),
  ]);
  if (plain.failure !== undefined) return { kind: 'none', cause: `bubblewrap fails: ${plain.failure}`, remedy: ALLOW };
  if (!help.output.includes('--perms')) return { kind: 'none', cause: 'bubblewrap is too old', remedy: INSTALL };
  const cause = `one bubblewrap cannot start another: ${nested.failure ?? ''}`;
  return {
    kind: 'bubblewrap',
    tool: { path, disablesNamespaces: help.output.includes('--disable-userns') },
    noNetwork: nested.failure === undefined ? undefined : { cause, remedy: ALLOW },
  };
}

async function attempt([program = '', ...args]: string[]): Promise<{ output: string; failure?: string }> {
  try {
    return { output: (await promisify(execFile)(program, args, { timeout: PATIENCE_MS, env: {} })).stdout };
  } catch (error) {
    const said = (error as { stderr?: string }).stderr?.trim();
    return { output: '', failure: said === undefined || said === '' ? messageOf(error) : said };
  }
}
