import { readdirSync } from 'node:fs';
import { withTestUser } from './as-user.js';
import { Command, ROOT } from './command.js';
import { signal } from './processes.js';

/** Runs commands on a host that has the test user, with a registry of its own. Any agent that they start ends with the site. */
export function installingHost(site) {
  const wrapper = withTestUser(site);
  const env = { PATH: process.env.PATH, OUTRIDER_REGISTRY: site.path('registry') };
  site.beforeClose(() => {
    const isAgent = (pid) => site.readAt(`/proc/${pid}/cmdline`).includes(`\0agent\0--data\0${site.folder}/`);
    for (const pid of readdirSync('/proc').filter(isAgent)) signal(Number(pid));
  });
  const start = (...argv) => new Command([...wrapper, ...argv], { cwd: '/', env });
  return {
    start,
    run: (...argv) => start(...argv).ended,
    twsinst: (...flags) => start(`${ROOT}scripts/twsinst`, ...flags).ended,
    /** The flags that enrol with the site's controller. */
    async joining(name) {
      const { hostname, port } = new URL(site.profile.url);
      return [
        '-tdwbhostname',
        hostname,
        '-tdwbport',
        port,
        '-token',
        await site.token('agent'),
        '-displayname',
        name,
        '-service',
        'none',
      ];
    },
  };
}
