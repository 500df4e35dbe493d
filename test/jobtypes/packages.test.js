import { createHmac } from 'node:crypto';
import { cpSync, mkdirSync } from 'node:fs';
import { afterEach, expect, test } from '@jest/globals';
import { JOB_TYPES } from '../../jobtypes/catalog.ts';
import { withPackagedTypes } from '../../jobtypes/packages/packaged-types.ts';
import { ROOT } from '../support/command.js';
import { needs } from '../support/needs.js';
import { expectRefusal, sharedSite } from '../support/use-site.js';

const KEY = 'signing-key-42';
const PROBE = `import { appendFileSync } from 'node:fs';
appendFileSync(new URL('loads', import.meta.url), process.env.OUTRIDER_JOB_ID + '\\n');
export default ({ code, keySecret }, { secret }) => (console.log(secret(keySecret)), code);`;
let env;

const site = sharedSite(async (site) => {
  cpSync(`${ROOT}examples/job-type`, site.path('sign'), { recursive: true });
  const settings = { type: 'object', properties: { code: { type: 'integer' }, keySecret: { type: 'string' } } };
  env = { OUTRIDER_JOB_TYPES: `${site.path('sign')}:${pack(site, 'probe', { settings, secrets: ['keySecret'] })}` };
  await site.start(['secret', 'set', 'signing', '--data', site.path('A1')], { input: KEY }).ended;
  await site.startController([], { env });
  await site.startAgent('A1', [], { env });
});
afterEach(() => delete process.env.OUTRIDER_JOB_TYPES);

function pack(site, folder, declared) {
  const type = { name: 'probe', worker: 'probe.mjs', settings: { type: 'object', properties: {} }, ...declared };
  mkdirSync(site.path(folder), { recursive: true });
  site.write(`${folder}/probe.mjs`, PROBE);
  site.write(`${folder}/package.json`, JSON.stringify({ outrider: { jobTypes: [type] } }));
  return site.path(folder);
}

test('the example runs through the command line, a controller and an agent', async () => {
  const { json } = await site.start(['submit', 'sign/sign.yaml', '--wait', '--json'], { env }).ended;
  const signature = createHmac('sha256', KEY).update(site.readAt('/etc/hosts')).digest('hex');
  expect(await site.ended(json.jobs[0])).toMatchObject({ status: 'SUCC', output: `${signature}  /etc/hosts\n` });
});

needs('bwrap')('a sandbox shows the package, and the files that its settings name', async () => {
  const settings = { file: site.write('empty', ''), keySecret: 'signing' };
  expect(await site.run({ type: 'sign', with: settings, permissions: {} }, { workstation: 'A1' })).toMatchObject({
    returnCode: 4,
  });
});

test("a package's code loads only in its jobs, which have their secrets masked and cannot fake a success", async () => {
  const job = await site.run({ type: 'probe', with: { code: 256, keySecret: 'signing' } });
  expect(job).toMatchObject({ returnCode: 1, output: expect.stringMatching(/^\*\*\*\n.* returned 256/) });
  expect(site.read('probe/loads')).toBe(`${job.id}\n`);
});

test("the controller checks settings against the package's schema", async () => {
  await expect(site.submit([{ type: 'probe', with: { cod: 1 } }])).rejects.toThrow(/nearest valid key is \W+code/);
});

test("the host's policy applies", async () => {
  await site.startAgent('A2', ['--policy', site.write('policy.yaml', 'types: [native, sign]')], { env });
  expect(await site.run({ type: 'probe', with: {} }, { workstation: 'A2' })).toMatchObject({ reason: 'denied' });
});

test('a bad package stops a command with the cause and the remedy', async () => {
  const ended = await site.start(['check', 'sign/sign.yaml'], { env: { OUTRIDER_JOB_TYPES: 'nowhere' } }).ended;
  expectRefusal(ended, /nowhere\/package.json: ENOENT/, /OUTRIDER_JOB_TYPES/);
});

test.each([
  [{ name: 'native' }, /"native" is taken/],
  [{ name: 'sandbox' }, /"sandbox" is taken/],
  [{ name: 'Native' }, /small letters/],
  [{ worker: '../sign/sign.js' }, /not a file in the package/],
  [{ secret: [] }, /nearest valid key is "secrets"/],
  [{ secrets: ['key'] }, /"key" must be one of its settings/],
  [{ settings: { type: 'array', properties: {} } }, /must be "object"/],
  [{ settings: { type: 'object', properties: { a: { type: 'text' } } } }, /not a JSON Schema/],
  [{ settings: { type: 'object', properties: {}, $async: true } }, /cannot use \$async/],
])('refuses the declaration %j', (declared, message) => {
  process.env.OUTRIDER_JOB_TYPES = pack(site, 'bad', declared);
  expect(() => withPackagedTypes(JOB_TYPES)).toThrow(message);
});
