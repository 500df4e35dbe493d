import type { RequestOptions } from 'node:https';
import { urlToHttpOptions } from 'node:url';
import { getProxyForUrl } from 'proxy-from-env';
import { basic, type Request } from './request.ts';

/** Where the connection for a request goes: to its server, or to the proxy that the job's variables name. */
export async function routeOf({ method, url, headers, tls }: Request): Promise<RequestOptions> {
  const direct = { ...urlToHttpOptions(url), auth: undefined, method, headers, agent: false, ...tls };
  const proxy = proxyFor(url);
  if (proxy === undefined) return direct;
  if (url.protocol === 'https:') {
    const { HttpsProxyAgent } = await import('https-proxy-agent');
    // The library drops the host, and Node would then check the certificate of an address against the proxy's name.
    const { checkServerIdentity } = await import('node:tls');
    return {
      ...direct,
      agent: new HttpsProxyAgent(proxy),
      checkServerIdentity: (_host, certificate) => checkServerIdentity(direct.hostname ?? '', certificate),
    };
  }
  // Proxies commonly refuse a tunnel to any port but 443.
  const { protocol, hostname, port } = urlToHttpOptions(proxy);
  const login = proxy.username !== '' && {
    'proxy-authorization': basic(decodeURIComponent(proxy.username), decodeURIComponent(proxy.password)),
  };
  const path = url.origin + url.pathname + url.search;
  return { protocol, hostname, port, method, path, headers: { host: url.host, ...headers, ...login }, agent: false };
}

function proxyFor(url: URL): URL | undefined {
  const text = getProxyForUrl(url.href);
  if (text === '') return undefined;
  if (/^https?:/i.test(text) && URL.canParse(text) && !/%(?![0-9a-f]{2})/i.test(text)) return new URL(text);
  throw new Error(
    "The proxy in the job's variables is not a URL. Write it as http://USER:PASSWORD@HOST:PORT, with %40 for an @ in the password.",
  );
}
