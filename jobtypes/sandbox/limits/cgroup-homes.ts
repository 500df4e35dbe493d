import { accessSync, constants, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';

/** The folders in which cgroups for jobs may be made. Under version 2 they are all one. */
export interface CgroupHomes {
  readonly version: 1 | 2;
  readonly memory: string;
  readonly pids: string;
  readonly cpuacct: string;
}

/** An agent that is started in a cgroup of this name has been given the one above it. */
const AGENT_CGROUP = 'outrider-agent';

/** Undefined unless cgroups are delegated. Root could write anywhere, but what is not given belongs to the service manager. */
export function delegatedCgroups(proc = '/proc/self'): CgroupHomes | undefined {
  try {
    const memberships = readFileSync(join(proc, 'cgroup'), 'utf8');
    if (!memberships.includes(`/${AGENT_CGROUP}\n`)) return undefined;
    const mounts = readFileSync(join(proc, 'mountinfo'), 'utf8');
    const [unified, memory, pids, cpuacct] = ['', 'memory', 'pids', 'cpuacct'].map((controller) =>
      homeOf(controller, memberships, mounts),
    );
    if (memory && pids && cpuacct) return { version: 1, memory, pids, cpuacct };
    if (unified === undefined) return undefined;
    writeFileSync(join(unified, 'cgroup.subtree_control'), '+memory +pids');
    return { version: 2, memory: unified, pids: unified, cpuacct: unified };
  } catch {
    return undefined;
  }
}

/** Version 2 has the empty name. */
function homeOf(controller: string, memberships: string, mounts: string): string | undefined {
  const own = memberships
    .split('\n')
    .map((line) => /^\d+:([^:]*):(.*)/.exec(line) ?? [])
    .find(([, controllers]) => controllers?.split(',').includes(controller))?.[2];
  if (own === undefined || basename(own) !== AGENT_CGROUP) return undefined;
  for (const line of mounts.split('\n')) {
    const [[, , , root = '', point = ''] = [], [type, , options = ''] = []] = line
      .split(' - ')
      .map((x) => x.split(' '));
    if (controller === '' ? type !== 'cgroup2' : type !== 'cgroup' || !options.split(',').includes(controller))
      continue;
    const home = join(point, relative(root, dirname(own)));
    accessSync(home, constants.W_OK);
    return home;
  }
  return undefined;
}
