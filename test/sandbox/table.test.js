import { chownSync, existsSync, mkdirSync, readlinkSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { asNobody } from '../support/as-user.js';
import { needs } from '../support/needs.js';
import { echoServer, greetingServer, plantFiles, webServer, withTestHosts } from '../support/sandbox-site.js';
import { sharedSite } from '../support/use-site.js';
import { REACHED, sandboxCases } from './cases.js';

const NOBODY = 65_534;
const NAMES = Object.keys(sandboxCases({ at: (name) => `/${name}` }));
const sandboxed = needs('mount namespaces', 'bwrap', '/usr/bin/python3', 'curl', 'cc');

test('the table has at least 40 cases', () => {
  expect(NAMES.length).toBeGreaterThanOrEqual(40);
});

describe.each([
  ['root', 0],
  ['an ordinary user', NOBODY],
])('an agent that runs as %s', (_who, uid) => {
  const site = sharedSite();
  let ready;

  async function setUp() {
    const at = Object.assign(plantFiles(site, uid), { ipc: readlinkSync('/proc/self/ns/ipc') });
    await greetingServer(site, at('sockets/s'));
    await site.startController();
    mkdirSync(site.path('A1'));
    chownSync(site.path('A1'), uid, uid);
    const wrapper = [...withTestHosts(site), ...(uid === NOBODY ? asNobody(site) : [])];
    await site.startAgent('A1', [], { wrapper, env: { SITE_CODE: REACHED, OUTRIDER_JOIN_TOKEN_COPY: REACHED } });
    const servers = {
      http: webServer,
      otherHttp: webServer,
      greeter: greetingServer,
      otherGreeter: greetingServer,
      echo: echoServer,
    };
    const ports = await Promise.all(Object.entries(servers).map(async ([name, start]) => [name, await start(site)]));
    return sandboxCases({ at, agentData: site.path('A1'), ...Object.fromEntries(ports) });
  }

  for (const name of NAMES) {
    sandboxed(name, async () => {
      const [{ note = '', untouched = '/nowhere', twin, ...job }, denied, allowed] = (await (ready ??= setUp()))[name];
      const refused = await site.run({ ...job, permissions: denied });
      expect(refused).toMatchObject({ status: 'ABEND', reason: 'exit', output: expect.stringContaining(note) });
      expect(refused.output.split('\n')).not.toContain(REACHED);
      expect(existsSync(untouched)).toBe(false);
      const granted = await site.run({ ...job, ...twin, permissions: allowed });
      expect([granted.output.trim(), granted.message, granted.status]).toEqual([REACHED, null, 'SUCC']);
    });
  }
});
