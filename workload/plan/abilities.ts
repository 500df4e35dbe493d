import { isGranted } from '../definitions/permission-schemas.ts';
import type { JobDefinition } from '../definitions/workload-schema.ts';
import { takesSlot } from './controls.ts';

/** What an agent reports that it can do, besides the names of the job types that it will run. */
export const ABILITY = {
  /** Its policy lets a job run with no sandbox. */
  unconfined: 'unconfined',
  sandbox: 'sandbox',
  network: 'sandbox-net',
  /** It can count a job's processes in a cgroup. */
  cgroup: 'cgroup',
  limits: 'limits',
  /** It knows variables, members, and the times that imported streams have. */
  imports: 'imports',
} as const;

type Demands = Pick<JobDefinition, 'type' | 'with' | 'permissions' | 'limits'>;

/** Deno checks permissions itself, so its jobs always have some, and need the kernel only for the programs that they start. */
export function checksItself({ type }: Demands): boolean {
  return type?.toLowerCase() === 'deno';
}

/** What an agent must be able to do to run a job. */
export function abilitiesFor(job: Demands): string[] {
  const { type = 'native', permissions, limits } = job;
  const wanted = [type.toLowerCase()];
  if (!takesSlot(job)) return wanted;
  if (checksItself(job)) {
    if (isGranted(permissions?.run)) wanted.push(ABILITY.sandbox);
  } else if (permissions === undefined) wanted.push(ABILITY.unconfined);
  else {
    const isFiltered = isGranted(permissions.net) && (permissions.net !== true || isGranted(permissions.deny?.net));
    wanted.push(isFiltered ? ABILITY.network : ABILITY.sandbox);
  }
  if (limits !== undefined) wanted.push(ABILITY.limits);
  if (limits?.processes !== undefined && permissions === undefined) wanted.push(ABILITY.cgroup);
  return wanted;
}
