import { expect, test } from '@jest/globals';
import { FailureLimit } from '../../controller/access/failure-limit.ts';
import { Problem } from '../../workload/problem.ts';
import { RawAgent } from '../support/raw-agent.js';
import { sharedSite } from '../support/use-site.js';

const site = sharedSite((started) => started.startController(['--tls']));
const send = (method, path, headers, body) => site.request(method, `/api/v1${path}`, { token: null, headers, body });

async function signIn(role) {
  const { id, token } = await site.api('POST', '/tokens', { role });
  const { headers, json } = await send('POST', '/session', {}, { token });
  return {
    id,
    token,
    setCookie: headers['set-cookie'][0],
    cookie: headers['set-cookie'][0].split(';')[0],
    csrf: json.csrf,
  };
}

test('a session is a cookie that scripts and other sites cannot use, and is not the token', async () => {
  const { setCookie, token } = await signIn('viewer');
  expect(setCookie).toMatch(
    /^outrider_session_\d+=\w+; Path=\/api\/v1; Max-Age=4\d{4}; HttpOnly; SameSite=Strict; Secure$/,
  );
  expect(setCookie).not.toContain(token);
});

test('a change needs the CSRF header of that very session, and the page of the console', async () => {
  const [{ cookie, csrf }, other] = [await signIn('operator'), await signIn('operator')];
  const tries = [
    {},
    { 'x-outrider-csrf': other.csrf },
    { 'x-outrider-csrf': csrf, 'sec-fetch-site': 'same-site' },
    { 'x-outrider-csrf': csrf },
  ];
  const answers = await Promise.all(tries.map((headers) => send('POST', '/change-sets', { cookie, ...headers }, {})));
  expect(answers.map(({ status }) => status)).toEqual([403, 403, 403, 200]);
  expect((await send('POST', '/session', { 'sec-fetch-site': 'cross-site' }, { token: other.token })).status).toBe(403);
  expect((await send('POST', '/sign-in-links', { cookie, 'x-outrider-csrf': csrf }, {})).status).toBe(403);
});

test('signing out, and revoking the token, each end a session', async () => {
  const [left, revoked] = [await signIn('viewer'), await signIn('viewer')];
  const statuses = () =>
    Promise.all([left, revoked].map(async ({ cookie }) => (await send('GET', '/jobs', { cookie })).status));
  expect(await statuses()).toEqual([200, 200]);
  await send('DELETE', '/session', { cookie: left.cookie, 'x-outrider-csrf': left.csrf });
  await site.api('DELETE', `/tokens/${revoked.id}`);
  expect(await statuses()).toEqual([401, 401]);
});

test('the console allows only its own scripts, and no other answer may act as a page', async () => {
  const [page, data] = await Promise.all(
    ['/console/jobs/x', '/api/v1/jobs'].map(
      async (path) => (await site.request('GET', path)).headers['content-security-policy'],
    ),
  );
  expect(page).toMatch(
    /^default-src 'none'; script-src 'self';.*frame-ancestors 'none'; require-trusted-types-for 'script'/,
  );
  expect(page).not.toContain('unsafe');
  expect(data).toMatch(/default-src 'none'.*sandbox/);
  expect((await site.request('GET', '/console/..%2F..%2Fpackage.json')).bytes.toString()).toMatch(/^<!doctype html>/);
});

test('a command for a job that has had another attempt since it was seen is refused', async () => {
  const [{ id }] = await site.submit([{ run: 'true' }]);
  const answers = [
    await site.request('POST', `/api/v1/jobs/${id}/hold?ifAttempts=1`),
    await site.request('POST', `/api/v1/jobs/${id}/hold?ifAttempts=0`),
  ];
  expect(answers.map(({ status }) => status)).toEqual([409, 200]);
});

test('ten wrong tokens shut an address out of signing in, and of enrolling, but not out of the API', async () => {
  const tries = {
    signIn: (token) => send('POST', '/session', {}, { token }),
    enrol: (token) => new RawAgent(site, 'X').enrol(token),
  };
  for (const [way, attempt] of Object.entries(tries)) {
    const burst = await Promise.all(Array.from({ length: 15 }, () => attempt('otr_wrong')));
    expect(burst.map(({ status }) => status).sort()).toEqual([...Array(10).fill(401), ...Array(5).fill(429)]);
    const right = await attempt(await site.token(way === 'enrol' ? 'agent' : 'viewer'));
    expect(right).toMatchObject({ status: 429, headers: { 'retry-after': expect.stringMatching(/^\d+$/) } });
  }
});

test('the limit is by address, or by /64, and lapses after a minute', async () => {
  let now = 0;
  const limit = new FailureLimit(() => now);
  const attempt = (address) =>
    limit.guard(address, () => Promise.reject(new Problem('unauthorized', '', ''))).catch(({ code }) => code);
  for (let count = 0; count < 10; count += 1) await attempt(`2001:db8::${count}`);
  expect(await Promise.all(['2001:db8:0:0:5::1', '2001:db8:0:1::1'].map(attempt))).toEqual([
    'unavailable',
    'unauthorized',
  ]);
  now = 60_000;
  expect(await attempt('2001:db8::1')).toBe('unauthorized');
});
