import type { ClientRequest } from 'node:http';
import type { Socket } from 'node:net';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { getProxyForUrl } from 'proxy-from-env';
import { Problem } from '../../workload/problem.ts';
import { isLoopback } from './trust.ts';

/** Which controllers the proxy variables apply to. */
export type ProxyUse = 'always' | 'except-loopback' | 'never';

const TUNNEL_MS = 10_000;

/** The proxy that HTTPS_PROXY, HTTP_PROXY, ALL_PROXY and NO_PROXY call for. Its URL may hold a password. */
export function proxyFor(url: string, use: ProxyUse): URL | undefined {
  const text =
    use === 'never' || (use === 'except-loopback' && isLoopback(new URL(url).hostname)) ? '' : getProxyForUrl(url);
  if (text === '') return undefined;
  const proxy = URL.canParse(text) ? new URL(text) : undefined;
  if (proxy && /^https?:$/.test(proxy.protocol) && !/%(?![0-9a-f]{2})/i.test(proxy.username + proxy.password))
    return proxy;
  const remedy = 'Write it as http://USER:PASSWORD@HOST:PORT, with signs in the password escaped, such as %40 for @.';
  throw new Problem(
    'invalid',
    'The proxy in HTTPS_PROXY, HTTP_PROXY or ALL_PROXY is not an http:// or https:// URL.',
    remedy,
  );
}

/** Tunnels through a proxy. The library alone would wait for ever on one that never answers. */
export class Tunnel extends HttpsProxyAgent<string> {
  override async connect(
    request: ClientRequest,
    options: Parameters<HttpsProxyAgent<string>['connect']>[1],
  ): Promise<Socket> {
    const deadline = new AbortController();
    const timer = setTimeout(() => deadline.abort(), TUNNEL_MS).unref();
    Object.assign(this.connectOpts, { signal: deadline.signal });
    try {
      return await super.connect(request, options);
    } catch (error) {
      throw deadline.signal.aborted ? new Error('the proxy did not answer') : error;
    } finally {
      clearTimeout(timer);
    }
  }
}
