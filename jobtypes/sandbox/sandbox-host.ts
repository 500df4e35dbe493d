import { ABILITY } from '../../workload/plan/abilities.ts';
import type { CatalogEntry } from '../job-type.ts';
import { findBubblewrap, type Enforcer } from './find-bubblewrap.ts';
import { delegatedCgroups, type CgroupHomes } from './limits/cgroup-homes.ts';
import { allowsType, requiresSandbox, type Policy } from './policy-schema.ts';

/** What a host can enforce, and what its owner allows. */
export interface SandboxHost {
  readonly policy: Policy;
  /** Never shown to a job, whatever it is granted. */
  readonly hidden: readonly string[];
  /** The variables that a job can be granted. */
  readonly env: NodeJS.ProcessEnv;
  /** Tried when it is first asked for. */
  readonly enforcer: () => Promise<Enforcer>;
  readonly cgroups?: CgroupHomes;
}

export function sandboxHost(policy: Policy, hidden: readonly string[], env = process.env): SandboxHost {
  let found: Promise<Enforcer> | undefined;
  return {
    policy,
    hidden,
    env,
    enforcer: () => (found ??= findBubblewrap(env.PATH ?? '')),
    cgroups: delegatedCgroups(),
  };
}

/** What an agent tells the controller, so that a pool's jobs go where they can run. */
export async function abilitiesOf(host: SandboxHost, catalog: readonly CatalogEntry[]): Promise<string[]> {
  const { policy, cgroups } = host;
  const types = catalog.filter(({ name }) => allowsType(policy, name));
  const [enforcer, ...usable] = await Promise.all([host.enforcer(), ...types.map(async (type) => type.isUsable?.())]);
  const isKernel = enforcer.kind === 'bubblewrap';
  return [
    ...types.filter((_, index) => usable[index] !== false).map(({ name }) => name),
    ...(requiresSandbox(policy) ? [] : [ABILITY.unconfined]),
    ...(isKernel ? [ABILITY.sandbox] : []),
    ...(isKernel && enforcer.noNetwork === undefined ? [ABILITY.network] : []),
    ...(process.platform === 'win32' ? [] : [ABILITY.limits]),
    ABILITY.imports,
    ...(cgroups ? [ABILITY.cgroup] : []),
  ];
}
