import { existsSync, mkdirSync, readdirSync, readFileSync, rmdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { until } from './until.js';

/** The folders of this process's cgroups, if memory and processes can be limited below them. */
export function ownCgroups() {
  const memberships = existsSync('/proc/self/cgroup') ? readFileSync('/proc/self/cgroup', 'utf8') : '';
  const folderOf = (name) =>
    join('/sys/fs/cgroup', name, new RegExp(`:${name}:(.*)`).exec(memberships)?.[1] ?? '/none');
  const version1 = ['memory', 'pids', 'cpuacct'].map(folderOf);
  if (version1.every((folder) => existsSync(folder))) return version1;
  const control = join(folderOf(''), 'cgroup.subtree_control');
  return existsSync(control) && /memory.*pids/.test(readFileSync(control, 'utf8')) ? [folderOf('')] : [];
}

/** A wrapper that starts a command with cgroups delegated to it, below those of the test itself. */
export function withDelegatedCgroups(site) {
  const homes = ownCgroups().map((folder) => join(folder, basename(site.folder)));
  const leaves = homes.map((home) => join(home, 'outrider-agent'));
  for (const leaf of leaves) mkdirSync(leaf, { recursive: true });
  const children = (home) => readdirSync(home, { withFileTypes: true }).filter((entry) => entry.isDirectory());
  site.onClose(async () => {
    for (const home of homes)
      for (const folder of [...children(home).map(({ name }) => join(home, name)), home])
        await until(() => rmdirSync(folder) ?? true);
  });
  const script = 'until [ "$1" = -- ]; do echo $$ >"$1/cgroup.procs"; shift; done; shift; exec "$@"';
  return {
    wrapper: ['sh', '-ec', script, 'sh', ...leaves, '--'],
    left: () => homes.flatMap(children).length - leaves.length,
  };
}
