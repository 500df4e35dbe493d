import { existsSync, readdirSync, truncateSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { controllerAndAgent, expectRefusal, sharedSite } from '../support/use-site.js';

const site = sharedSite(controllerAndAgent);
const good = { name: 'GOOD', jobs: [{ name: 'J', run: 'true' }] };
const withProfile = (fields) => [
  '--profile',
  site.write('other-profile.json', JSON.stringify({ ...site.profile, ...fields })),
];
const joining = (folder, token, url = site.profile.url) =>
  site.cli('agent', '--data', folder, '--name', folder, '--controller', url, '--token', token);

test.each([
  ['malformed YAML', 'streams:\n  - name: [', /bad.yaml:2:\d+: not valid YAML/],
  [
    'a dependency loop',
    JSON.stringify({ streams: [good, { name: 'S', jobs: [{ name: 'A', run: 'x', follows: ['A'] }] }] }),
    /dependency loop: A follows A/,
  ],
  [
    'an unknown job type',
    JSON.stringify({ streams: [good, { name: 'S', jobs: [{ name: 'A', type: 'sap', with: {} }] }] }),
    /unknown job type "sap"; use one of: native/,
  ],
])('%s is refused by every command, and nothing is stored', async (_fault, content, cause) => {
  site.write('bad.yaml', content);
  for (const command of ['check', 'apply', 'submit', 'run'])
    expectRefusal(await site.cli(command, 'bad.yaml'), cause, /Correct the file/);
  expect([await site.api('GET', '/jobs'), await site.api('GET', '/streams')]).toEqual([[], []]);
});

test('a file with a stream that cannot be submitted submits none of its streams', async () => {
  site.write('pending.json', JSON.stringify({ streams: [good, { ...good, name: 'LATER', status: 'pending' }] }));
  expectRefusal(await site.cli('submit', 'pending.json'), /"LATER" is pending/);
  expect(await site.api('GET', '/occurrences')).toEqual([]);
});

test('a missing file, a folder and a file over the limit are named', async () => {
  expectRefusal(await site.cli('submit', 'missing.yaml'), /Cannot read missing.yaml: no such file/);
  expectRefusal(await site.cli('check', '.'), /it is a folder/);
  truncateSync(site.write('huge.yaml', ''), 2 ** 32);
  expectRefusal(await site.cli('check', 'huge.yaml'), /larger than the limit of 32 MiB/);
});

test.each([
  [['jobz'], /unknown command 'jobz'/, /Did you mean jobs/],
  [['jobs', '--status', 'DONE'], /statuses are HOLD, READY/],
  [['agent', '--slots', '0'], /whole number from 1 to 100000/],
  [['agent', '--data', 'fresh'], /No agent is enrolled/, /outrider token create/],
  [['agent', '--data', 'fresh', '--pool', 'a b'], /"pools" must be up to 64 letters/],
  [['agent', '--data', 'fresh', '--controller', 'ctl:31116'], /not a controller address/, /https:\/\/HOST:PORT/],
  [['controller', '--listen', '31116'], /must be HOST:PORT/],
  [['token', 'create', '--role', 'root'], /Allowed choices are agent, viewer, operator, admin/],
  [['exec', '--jail', '--', 'true'], /unknown option '--jail'/],
  [['exec', '--on', 'A2', '--', 'true'], /no agent or pool named A2; the nearest name is A1/],
  [['logs', '../../tokens'], /no job with the id/, /outrider jobs/],
  [['jobs', '--occurrence', 'typo'], /no occurrence with the id/],
  [['kill', '..'], /no job with the id/],
  [['jobs', '--profile', 'nowhere.json'], /no profile at nowhere.json/, /outrider up/],
])('outrider %j is refused', async (args, cause, remedy = /./) => {
  expectRefusal(await site.cli(...args), cause, remedy);
});

test('a wrong token is refused, for a client and for an agent', async () => {
  expectRefusal(
    await site.cli('jobs', ...withProfile({ token: 'otr_api_wrong' })),
    /token is not valid/,
    /token create/,
  );
  expectRefusal(
    await joining('W1', `otr_join_${'0'.repeat(48)}`),
    /join token is not valid/,
    /token create --role agent/,
  );
  expectRefusal(await joining('W2', 'nonsense'), /is not a join token/);
  expectRefusal(await joining('W3', site.profile.token), /is an API token/);
  expect(existsSync(site.path('W1/identity.json'))).toBe(false);
  expect((await site.api('GET', '/agents')).map(({ name }) => name)).toEqual(['A1']);
});

test('an unreachable controller is named, for a client and for an agent', async () => {
  const gone = site.start(['controller', '--data', 'gone', '--listen', '127.0.0.1:0']);
  await gone.until(() => site.read('gone/profile.json'));
  await gone.stop();
  const { url } = JSON.parse(site.read('gone/profile.json'));
  expectRefusal(
    await site.cli(...withProfile({ url }), 'exec', '--', 'true'),
    `Cannot reach the controller at ${url}: connection refused`,
    /Start the controller/,
  );
  expectRefusal(await joining('U1', await site.token('agent'), url), /connection refused/, /Start the controller/);
  expectRefusal(
    await site.cli('jobs', ...withProfile({ url: site.profile.url.replace('http', 'https') })),
    /does not speak TLS/,
    /Use http:/,
  );
});

test('a port in use is named, and nothing is stored', async () => {
  expectRefusal(
    await site.cli('controller', '--data', 'second', '--listen', new URL(site.profile.url).host),
    /port is already in use/,
    /--listen/,
  );
  expect(readdirSync(site.path('second'))).toEqual([]);
});

test('a second agent or controller on one data folder is refused, and the first goes on', async () => {
  expectRefusal(
    await site.cli('agent', '--data', 'A1'),
    `Another agent (pid ${site.agents.A1.pid}) is already using`,
    /--data/,
  );
  expectRefusal(await site.cli('controller', '--data', 'controller', '--listen', '127.0.0.1:0'), /Another controller/);
  expect((await site.run({ run: 'true' })).status).toBe('SUCC');
});
