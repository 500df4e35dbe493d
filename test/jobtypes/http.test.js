import { readFileSync, statSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { connect } from 'node:net';
import { describe, expect, test } from '@jest/globals';
import { needs } from '../support/needs.js';
import { sharedSite } from '../support/use-site.js';
import { draftsOf, findingsFor, loopbackCertificate, runJobs, startWorker } from '../support/workers.js';
import { freePort, listen } from '../support/listen.js';

const site = sharedSite();
const SECRET = 'open-Sesame-42';
const start = (settings, options) => startWorker(site, 'http', settings, { secrets: { api: SECRET }, ...options });
const call = (settings, options) => start(settings, options).result;

/** A server that notes each request. `answer` gets the response, the request, and how many there have been. */
async function serve(answer = (response) => response.end('fine'), tls) {
  const seen = [];
  const server = (tls ? https : http).createServer({ ...tls }, async (request, response) => {
    const { method, url, headers } = request;
    seen.push({ method, url, headers, body: Buffer.concat(await request.toArray()).toString() });
    answer(response, request, seen.length);
  });
  return { seen, server, url: `${tls ? 'https' : 'http'}://127.0.0.1:${await listen(site, server)}` };
}

describe('a request', () => {
  test('has its query, headers and credentials, and a mapping as JSON', async () => {
    const { url, seen } = await serve();
    const { code, log, properties } = await call({
      ...{ url: `${url}/pay?sig=a%20b~`, query: { 'a b': 'x&y=é' }, headers: { 'X-Run': '7' }, body: { day: [1] } },
      ...{ user: 'me', passwordSecret: 'api', headerSecrets: { 'X-Key': 'api' } },
    });
    expect([code, log, properties]).toEqual([0, `POST ${url}/pay: 200 OK\nfine\n`, { status: '200' }]);
    const authorization = `Basic ${btoa(`me:${SECRET}`)}`;
    const headers = { authorization, 'x-run': '7', 'x-key': SECRET, 'content-type': 'application/json' };
    expect(seen).toMatchObject([{ url: '/pay?sig=a%20b~&a%20b=x%26y%3D%C3%A9', headers, body: '{"day":[1]}' }]);
  });

  test('is not sent if its answer could not be saved, or a secret would add a header', async () => {
    const { url, seen } = await serve();
    const unsaved = await call({ url, method: 'POST', outputFile: 'no/such' });
    expect(unsaved).toMatchObject({ code: 1, log: expect.stringContaining('Cannot write no/such') });
    const split = await call({ url, bearerSecret: 'api' }, { secrets: { api: 'a\r\nX-Admin: 1' } });
    expect(split).toMatchObject({ code: 1, log: expect.stringContaining('cannot go into a header') });
    expect(seen).toEqual([]);
  });

  test.each([
    [{ headers: { A: 'x\r\nB: y' } }, /one line/],
    [{ headers: { 'A: x\r\nB': 'y' } }, /name of a header/],
    [{ headers: { 'Content-Length': '1' } }, /cannot be set/],
    [{ url: 'file:///etc/passwd' }, /http:\/\//],
    [{ url: 'http://me:pw@127.0.0.1/' }, /must not hold credentials/],
    [{ body: 'a', bodyFile: 'b' }, /not both/],
    [{ body: { id: 2 ** 60 } }, /too large/],
    [{ user: 'me', bearerSecret: 'api' }, /two settings give the header Authorization/],
    [{ status: ['2x'] }, /such as 200 or 2xx/],
  ])('is refused for %j', (settings, message) => {
    expect(findingsFor('http', { url: 'http://127.0.0.1/', ...settings })).toMatch(message);
  });
});

describe('an answer', () => {
  test('replaces outputFile only when it is whole and accepted', async () => {
    const big = Buffer.alloc(20e6, 'pay');
    const { url } = await serve((response, { url: path }) => {
      if (path === '/cut') response.writeHead(200, { 'content-length': 9 }).write('half', () => response.destroy());
      else if (path === '/missing') response.writeHead(404).end('no such run');
      else response.end(big);
    });
    const outputFile = site.write('answer', 'old', { mode: 0o600 });
    expect((await call({ url: `${url}/cut`, outputFile })).code).toBe(6);
    const missing = await call({ url: `${url}/missing`, outputFile });
    expect(missing).toMatchObject({ code: 4, log: expect.stringContaining('no such run\nThe status is 404, not 2xx') });
    expect(site.read('answer')).toBe('old');
    expect((await call({ url, outputFile })).code).toBe(0);
    expect([readFileSync(outputFile).equals(big), statSync(outputFile).mode & 0o777]).toEqual([true, 0o600]);
    expect(draftsOf(site, 'answer')).toEqual([]);
  });

  test('is checked and published as JSON, with every digit', async () => {
    const json = '{"run":{"id":12345678901234567890,"lines":[{"net":1.10}],"ok":true},"a/b":"say \\"7\\""}';
    const { url } = await serve((response) => response.writeHead(409).end(json));
    const publish = { id: 'run.id', odd: '/a~1b' };
    expect(
      await call({ url, status: ['2xx', 409], expect: { 'run.lines[0].net': '1.10', '$.run.ok': true }, publish }),
    ).toMatchObject({ code: 0, properties: { status: '409', id: '12345678901234567890', odd: 'say "7"' } });
    expect(await call({ url, status: '4xx', expect: { 'run.ok': 'false', constructor: 'x' } })).toMatchObject({
      code: 5,
      log: expect.stringContaining('run.ok is "true", not "false"; it has no single value at constructor'),
    });
  });

  test('that is too large to check fails, and is kept', async () => {
    const { url } = await serve((response) => response.end(JSON.stringify({ a: 'x'.repeat(9e6) })));
    const { code, log } = await call({ url, outputFile: 'large', expect: { a: 'x' } });
    expect([code, log]).toEqual([5, expect.stringContaining('at most 8 MiB')]);
    expect(site.readAt(/kept in (.*)\.\n/.exec(log)[1])).toHaveLength(9e6 + 8);
  });

  test('that never comes leaves the outcome unknown, also after a kill', async () => {
    const { url } = await serve(() => job.process.kill());
    const job = start({ url, method: 'POST', outputFile: 'never' });
    expect(await job.result).toMatchObject({ code: 3, log: expect.stringMatching(/killed. The outcome is unknown/) });
    expect(draftsOf(site, 'never')).toEqual([]);
  });
});

describe('a redirect', () => {
  test('carries credentials within an origin, and never to another, nor back', async () => {
    const other = await serve((response) => response.writeHead(302, { location: `${home.url}/back` }).end());
    const next = { '/': '/moved', '/moved': other.url };
    const home = await serve((response, { url }) =>
      (next[url] ? response.writeHead(307, { location: next[url] }) : response).end(),
    );
    expect((await call({ url: home.url, bearerSecret: 'api', headers: { Cookie: SECRET } })).code).toBe(0);
    const knows = ({ headers }) => JSON.stringify(headers).includes(SECRET);
    expect([home.seen.map(knows), other.seen.map(knows)]).toEqual([[true, true, false], [false]]);
  });

  test.each([302, 307])('with %i neither repeats nor changes a POST', async (status) => {
    const { url, seen } = await serve((response) => response.writeHead(status, { location: '/again' }).end());
    expect(await call({ url, body: 'pay' })).toMatchObject({ code: 4, log: expect.stringContaining('not followed') });
    expect(seen).toHaveLength(1);
  });
});

describe('a retry', () => {
  const shaky = (response, _request, count) =>
    count === 1 ? response.destroy() : response.writeHead(count === 2 ? 503 : 200).end();

  test.each([
    ['is not made unasked', {}, 3, 1],
    ['is not made of a POST that may have arrived', { method: 'POST', retries: 5 }, 3, 1],
    ['is made no more often than asked', { retries: 1 }, 4, 2],
    ['is made of a POST with a key', { method: 'POST', retries: 5, headers: { 'Idempotency-Key': 'k' } }, 0, 3],
  ])('%s', async (_name, settings, code, requests) => {
    const { url, seen } = await serve(shaky);
    expect([(await call({ url, retryDelay: '1ms', ...settings })).code, seen.length]).toEqual([code, requests]);
  });

  test('sends the whole file again', async () => {
    const { url, seen } = await serve(shaky);
    const bodyFile = site.write('upload', 'line\n'.repeat(50_000));
    expect((await call({ url, method: 'PUT', bodyFile, retries: 2, retryDelay: '1ms' })).code).toBe(0);
    expect(seen.map(({ body }) => body === site.read('upload'))).toEqual([true, true, true]);
  });

  test('is made of a POST that was never sent', async () => {
    const url = `http://127.0.0.1:${await freePort()}`;
    const { code, log } = await call({ url, method: 'POST', retries: 1, retryDelay: '1ms' });
    expect([code, log]).toEqual([2, expect.stringMatching(/Trying again.*\n.*was not sent: connect ECONNREFUSED/)]);
  });
});

needs('openssl')('TLS trusts only "ca", also through a proxy, whose refusal is not an answer', async () => {
  const { cert: ca, key } = loopbackCertificate(site);
  const tls = { cert: readFileSync(ca), key: readFileSync(key) };
  const { url, seen } = await serve(undefined, { ...tls, ca: tls.cert, requestCert: true });
  const proxy = await serve();
  proxy.server.on('connect', ({ headers }, client) => {
    if (headers['proxy-authorization'] !== `Basic ${btoa('me:p@ss')}`)
      return void client.end('HTTP/1.1 407 No\r\n\r\n');
    client.write('HTTP/1.1 200 OK\r\n\r\n');
    client.pipe(connect(new URL(url).port, '127.0.0.1').on('error', () => undefined)).pipe(client);
  });
  const settings = { url, method: 'POST', ca, cert: ca, key };
  const env = { https_proxy: proxy.url.replace('//', '//me:p%40ss@') };
  const results = await Promise.all([
    call(settings),
    call(settings, { env }),
    call({ ...settings, ca: undefined }),
    call({ ...settings, ca: undefined }, { env }),
    call(settings, { env: { https_proxy: proxy.url } }),
  ]);
  expect(results.map(({ code }) => code)).toEqual([0, 0, 2, 2, 2]);
  expect([results[4].log, seen.length]).toEqual([expect.stringContaining('the proxy answered 407'), 2]);
});

test('plain HTTP goes to http_proxy, unless no_proxy says otherwise', async () => {
  const [target, proxy] = [await serve(), await serve()];
  await call({ url: `${target.url}/a` }, { env: { http_proxy: proxy.url } });
  await call({ url: `${target.url}/b` }, { env: { http_proxy: proxy.url, no_proxy: '127.0.0.1' } });
  expect([proxy.seen, target.seen]).toMatchObject([[{ url: `${target.url}/a` }], [{ url: '/b' }]]);
});

needs('bwrap')('a sandboxed job reaches only what it is granted, and its secret stays out of the log', async () => {
  const { url, seen } = await serve((response, { headers }) => response.end(headers.authorization));
  const job = { type: 'http', with: { url, bearerSecret: 'api', bodyFile: site.write('sent', 'pay') } };
  const jobs = [
    { name: 'GRANTED', ...job, permissions: { net: [new URL(url).host] } },
    { name: 'BARRED', ...job, permissions: {} },
  ];
  expect(await runJobs(site, jobs, { api: SECRET })).toMatchObject({
    GRANTED: { status: 'SUCC', output: `POST ${url}/: 200 OK\nBearer ***\n` },
    BARRED: { status: 'ABEND', returnCode: 2 },
  });
  expect(seen).toMatchObject([{ body: 'pay', headers: { authorization: `Bearer ${SECRET}` } }]);
});
