import { resolve } from 'node:path';
import type { Policy } from '../jobtypes/sandbox/policy-schema.ts';
import { sandboxHost, type SandboxHost } from '../jobtypes/sandbox/sandbox-host.ts';
import { SHARED_SCRATCH } from './launcher/scratch-folder.ts';
import { loadPolicy } from './policy-file.ts';

/** This host as sandboxes see it. No job is shown Outrider's own `folders`, other users' scripts, or the policy. */
export function hostSandbox(
  policyFile: string | undefined,
  folders: readonly string[],
  { root }: Pick<Policy, 'root'> = {},
): SandboxHost {
  const hidden = [...folders, SHARED_SCRATCH, ...(policyFile === undefined ? [] : [policyFile])];
  return sandboxHost({ ...(policyFile !== undefined && loadPolicy(policyFile)), ...(root === false && { root }) }, [
    ...new Set(hidden.map((path) => resolve(path))),
  ]);
}
