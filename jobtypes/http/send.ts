import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { TLSSocket } from 'node:tls';
import { messageOf } from '../../workload/problem.ts';
import type { Request } from './request.ts';
import { routeOf } from './route.ts';

export type Exchange =
  | { readonly kind: 'answered'; readonly response: IncomingMessage }
  /** `unsent` is certain: there never was a connection to the server. */
  | { readonly kind: 'unsent' | 'unanswered'; readonly cause: string };

// Under the idle limits of common firewalls and load balancers.
const KEEP_ALIVE_MS = 30_000;

/** Makes one request on a connection of its own, and waits for the head of the answer. */
export async function send(request: Request, signal: AbortSignal): Promise<Exchange> {
  const route = await routeOf(request);
  const outgoing = (route.protocol === 'https:' ? https : http).request({ ...route, signal });
  return new Promise((resolve) => {
    let kind: 'unsent' | 'unanswered' = 'unsent';
    const connected = (): void => void (kind = 'unanswered');
    outgoing.on('socket', (socket) => {
      socket.setKeepAlive(true, KEEP_ALIVE_MS);
      const isSecure = socket instanceof TLSSocket;
      if (isSecure ? socket.authorized : !socket.connecting) connected();
      else socket.once(isSecure ? 'secureConnect' : 'connect', connected);
    });
    // The library passes a proxy's refusal off as the server's answer.
    outgoing.on('proxyConnect', ({ statusCode }: { statusCode: number }) => {
      if (statusCode !== 200) resolve({ kind: 'unsent', cause: `the proxy answered ${statusCode}` });
    });
    outgoing.on('error', (error) => resolve({ kind, cause: signal.aborted ? 'the job was killed' : messageOf(error) }));
    outgoing.on('close', () => resolve({ kind, cause: 'the connection was closed' }));
    outgoing.on('response', (response) => resolve({ kind: 'answered', response }));
    const body = request.body?.open().on('error', (error) => outgoing.destroy(error));
    if (body) body.pipe(outgoing);
    else outgoing.end();
  });
}
