import { chmodSync, mkdirSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { startGateway } from '../support/gateways.js';
import { needs } from '../support/needs.js';
import { smallDisk } from '../support/small-disk.js';
import { freshSite } from '../support/use-site.js';

const site = freshSite();

async function doctor(args = [], options = {}) {
  const { code, json } = await site.start(['doctor', '--json', ...args], options).ended;
  expect(json.checks.filter(({ status, remedy }) => ['warning', 'failed'].includes(status) && !remedy)).toEqual([]);
  expect(code).toBe(json.ok ? 0 : 1);
  return {
    ok: json.ok,
    ...Object.fromEntries(json.checks.map(({ check, status, message }) => [check, `${status}: ${message}`])),
  };
}

const matching = (checks) =>
  Object.fromEntries(
    Object.entries(checks).map(([check, value]) => [
      check,
      value instanceof RegExp ? expect.stringMatching(value) : value,
    ]),
  );

test('a healthy agent and controller pass, and the running agent is not disturbed', async () => {
  await site.startController(['--tls']);
  await site.startAgent('A1');
  const healthy = {
    ok: true,
    certificate: /^ok: Trusted/,
    clock: /^ok/,
    permissions: /^ok/,
    disk: /free/,
    sandbox: /bubblewrap/,
  };
  expect(await doctor(['--data', 'A1'])).toEqual(
    matching({ ...healthy, link: /^ok: .* accepts agent A1, which is online/ }),
  );
  expect(await doctor()).toEqual(matching({ ...healthy, link: /^ok: .* accepts the profile's token/ }));
  expect((await site.events()).filter(({ type }) => type === 'agent.unlinked')).toEqual([]);
  expect((await site.cli('doctor')).stdout).toMatch(/^ok +link +https/);
});

test('it names a revoked credential, an untrusted certificate and a controller that is down', async () => {
  await site.startController(['--tls']);
  await site.startAgent('A1');
  await site.cli('revoke', 'A1');
  expect(await doctor(['--data', 'A1'])).toMatchObject(
    matching({ ok: false, link: /^failed: .*was revoked/, certificate: /^ok/ }),
  );
  const untrusting = site.write('untrusting.json', JSON.stringify({ ...site.profile, ca: null }));
  expect(await doctor(['--profile', untrusting])).toMatchObject(
    matching({ ok: false, certificate: /^failed: .*not trusted/, clock: /^ok/ }),
  );
  await site.controller.stop();
  expect(await doctor()).toMatchObject(
    matching({ ok: false, link: /^failed: .*connection refused/, clock: /^skipped/, disk: /free/ }),
  );
});

test('it names blocked WebSocket, clock skew, open files and a missing sandbox', async () => {
  await site.startController();
  const gateway = await startGateway(site, { upgrades: 'refuse', date: new Date(Date.now() + 3_630_000) });
  await site.startAgent('A1', [], { url: gateway.url });
  chmodSync(site.path('A1'), 0o755);
  chmodSync(site.path('A1/identity.json'), 0o644);
  expect(await doctor(['--data', 'A1'], { env: { PATH: '/nowhere' } })).toMatchObject(
    matching({
      ok: false,
      link: /^warning: .*not over WebSocket/,
      clock: /^failed: 1h00m behind/,
      permissions: /^failed: .*identity.json/,
      sandbox: /^(warning: .*not installed|skipped)/,
    }),
  );
});

needs('linux')('it reports what bubblewrap says', async () => {
  mkdirSync(site.path('bin'));
  const withBwrap = async (script) => {
    site.write('bin/bwrap', `#!/bin/sh\n${script}`, { mode: 0o755 });
    return (await doctor([], { env: { PATH: site.path('bin') } })).sandbox;
  };
  expect([await withBwrap('echo --perms'), await withBwrap('echo "no namespaces" >&2; exit 1')]).toEqual([
    'ok: bubblewrap works on this host',
    'warning: bubblewrap fails: no namespaces',
  ]);
});

needs('mount namespaces', 'nsenter')('it names a full disk', async () => {
  const disk = await smallDisk(site, 'A1');
  disk.fill();
  expect((await doctor(['--data', site.path('A1')], disk)).disk).toMatch(/^failed: Cannot write .*ENOSPC/);
});
