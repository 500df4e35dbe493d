import { describe, expect, test } from '@jest/globals';
import { Validator } from '@seriousme/openapi-schema-validator';
import { Ajv } from 'ajv';
import { controllerAndAgent, sharedSite } from '../support/use-site.js';

const site = sharedSite(controllerAndAgent);
const specification = async () => (await site.request('GET', '/openapi.json', { token: null })).json;

describe('the OpenAPI document', () => {
  test('is valid', async () => {
    expect(await new Validator().validate(await specification())).toEqual({ valid: true });
  });

  test('describes what the routes answer', async () => {
    const { id, occurrence } = await site.run({ run: 'exit 1', fields: { ticket: '7' } });
    await site.api('POST', '/change-sets', {
      workload: {
        streams: [{ name: 'a/b c', jobs: [] }],
        workstations: [{ name: 'A1' }],
        calendars: [{ name: 'a/b c' }],
        resources: [{ name: 'a/b c' }],
        tables: [{ name: 'a/b c', variables: {} }],
        templates: [{ name: 'a/b c', run: 'true' }],
        ...Object.fromEntries(['questions', 'members', 'others'].map((kind) => [kind, [{ name: 'a/b c', text: 'x' }]])),
      },
    });
    const routes = Object.entries((await specification()).paths).filter(
      ([route, { get }]) => !route.startsWith('/link') && get?.responses[200].content?.['application/json'],
    );
    expect(routes.length).toBeGreaterThan(10);
    for (const [route, { get }] of routes) {
      const path = route
        .replace('jobs/{id}', `jobs/${id}`)
        .replace('/matches', '/matches?text=a')
        .replace('{id}', occurrence)
        .replace('workstations/{name}', 'workstations/a1')
        .replace('{name}', encodeURIComponent('a/b c'));
      const { status, json } = await site.request('GET', path);
      const validate = new Ajv({ allowUnionTypes: true }).compile(
        get.responses[200].content['application/json'].schema,
      );
      expect([path, status, validate(json), validate.errors]).toEqual([path, 200, true, null]);
    }
  });
});

test('every API route needs a token, and the role that it states', async () => {
  const roles = ['viewer', 'operator', 'admin'];
  const tokens = {
    none: null,
    wrong: 'x',
    agent: await site.token('agent'),
    expired: await site.token('admin', { expires: '1ms' }),
  };
  for (const role of roles) tokens[role] = await site.token(role);
  const operations = Object.entries((await specification()).paths)
    .filter(([route]) => route.startsWith('/api/'))
    .flatMap(([route, methods]) =>
      Object.entries(methods).map(([method, { description }]) => [
        method.toUpperCase(),
        route,
        /Needs the (\w+) role/.exec(description)?.[1],
      ]),
    )
    .filter(([method, route]) => `${method} ${route}` !== 'POST /api/v1/session');

  const forViewers = operations.filter(([method, , role = 'viewer']) => method !== 'GET' && role === 'viewer');
  expect(forViewers.map(([, route]) => route)).toEqual(['/api/v1/session', '/api/v1/sign-in-links']);
  expect(operations.filter(([, route, role]) => /tokens|revoke|backup/.test(route) && role !== 'admin')).toEqual([]);
  for (const [method, route, needed] of operations) {
    for (const [holder, token] of Object.entries(tokens)) {
      const { status } = await site.request(method, route.replace(/{\w+}/, 'x'), { token });
      const expected = roles.includes(holder) ? (roles.indexOf(holder) < roles.indexOf(needed) ? 403 : 'allowed') : 401;
      expect([method, route, holder, status === 401 || status === 403 ? status : 'allowed']).toEqual([
        method,
        route,
        holder,
        expected,
      ]);
    }
  }
});

test('token create --json is a profile, which stops working when the token is revoked', async () => {
  const { stdout, json } = await site.cli('token', 'create', '--role', 'operator', '--name', 'night-shift', '--json');
  const profile = site.write('shift.json', Buffer.from(`\uFEFF${stdout}`, 'utf16le'));
  const job = (await site.cli('exec', '--json', '--profile', profile, '--', 'true')).json;
  expect((await site.events(`occurrence=${job.occurrence}`))[0].actor).toBe('night-shift');
  expect((await site.cli('token', 'list')).stdout).toMatch(new RegExp(`${json.id} +operator +night-shift`));
  await site.cli('token', 'revoke', json.id);
  expect((await site.cli('jobs', '--profile', profile)).code).toBe(2);
});

test.each([
  ['broken JSON', '/occurrences', '{"stream":', 400, /JSON/],
  ['an unknown field', '/occurrences', { stream: 'S', wait: true }, 400, /"wait"/],
  ['an empty submission', '/occurrences', {}, 400, /exactly one of/],
  [
    'a bad workload',
    '/occurrences',
    { workload: { streams: [{ name: 'S', jobs: [{ name: 'J', rnu: 'x' }] }] } },
    400,
    /workload.streams\[0\].jobs\[0\].rnu: unknown key/,
  ],
  [
    'deep nesting',
    '/occurrences',
    `{"workload":{"streams":[${'['.repeat(200_000)}${']'.repeat(200_000)}]}}`,
    400,
    /must be a mapping/,
  ],
  ['a prototype key', '/change-sets', '{"__proto__":{"dryRun":true}}', 400, /Bad request/],
  ['a body over the limit', '/tokens', { role: 'viewer', name: 'x'.repeat(70_000) }, 413, /limit of 65536 bytes/],
  ['a bad escape in the path', '/jobs/%zz/kill', undefined, 400, /Bad request/],
  ['an unknown route', '/nothing', undefined, 404, /no route/],
])('%s is refused with cause and remedy', async (_fault, path, body, status, message) => {
  const { json, ...answer } = await site.request('POST', `/api/v1${path}`, { body });
  expect([answer.status, json]).toEqual([
    status,
    { code: expect.any(String), message: expect.stringMatching(message), remedy: expect.any(String) },
  ]);
});

test('listings page in both directions without gap or repeat', async () => {
  const ids = (await site.submit(Array(12).fill({ run: 'true', workstation: 'NOWHERE' }), { name: "PAGED'; --" })).map(
    ({ id }) => id,
  );
  for (const [order, expected] of [
    ['oldest', ids],
    ['newest', ids.toReversed()],
  ]) {
    const seen = [];
    for (let page; page?.length !== 0; seen.push(...page.map(({ id }) => id))) {
      page = await site.api(
        'GET',
        `/jobs?stream=${encodeURIComponent("paged'; --")}&limit=5&order=${order}${seen.length ? `&after=${seen.at(-1)}` : ''}`,
      );
    }
    expect(seen).toEqual(expected);
  }
});

describe.each([
  ['in the store', 10],
  ['in a file', 100_000],
])('a log kept %s', (_place, size) => {
  test('is served in ranges', async () => {
    const { id } = await site.run({ run: `printf 01234; head -c ${size - 10} /dev/zero; printf 56789` });
    const get = async (range) => {
      const { status, headers, bytes } = await site.request('GET', `/api/v1/jobs/${id}/log?raw=true`, {
        headers: { range },
      });
      return [status, headers['content-range'], bytes.toString()];
    };
    expect(await get('bytes=1-3')).toEqual([206, `bytes 1-3/${size}`, '123']);
    expect(await get('bytes=-2')).toEqual([206, `bytes ${size - 2}-${size - 1}/${size}`, '89']);
    expect(await get(`bytes=${size - 1}-${size + 9}`)).toEqual([206, `bytes ${size - 1}-${size - 1}/${size}`, '9']);
    expect(await get(`bytes=${size}-`)).toEqual([416, `bytes */${size}`, '']);
    expect(String(await site.api('GET', `/jobs/${id}/log?raw=true&follow=true&offset=${size - 3}`))).toBe('789');
  });
});

test('/healthz and /metrics need no token, and name nothing', async () => {
  await site.run({ name: 'PAYROLL', run: 'true' });
  expect((await site.request('GET', '/healthz', { token: null })).json).toEqual({ status: 'ok' });
  const metrics = (await site.request('GET', '/metrics', { token: null })).bytes.toString();
  expect(metrics).toMatch(/^outrider_jobs_ended_total{status="SUCC"} [1-9][^]*^outrider_agents{state="online"} 1$/m);
  expect(metrics).not.toMatch(/PAYROLL|A1/);
});
