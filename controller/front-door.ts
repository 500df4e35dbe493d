import { once } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import type { AddressInfo, Socket } from 'node:net';
import { createSecureContext, type SecureContext } from 'node:tls';
import { HTTP_STATUS, problemBody } from '../controller-link/http/failures.ts';
import { Problem } from '../workload/problem.ts';
import { listenProblem, type ListenAddress } from './listen-address.ts';
import { PEER_NAME, type TlsMaterial } from './tls/tls-material.ts';

/** A request, with the way to answer it. */
export type Visit =
  | { readonly request: http.IncomingMessage; readonly response: http.ServerResponse }
  | { readonly request: http.IncomingMessage; readonly socket: Socket; readonly head: Buffer };

export interface Handler {
  /** False if it could not begin, and has left the visit untouched. */
  take(visit: Visit): boolean | Promise<boolean>;
  /** Cuts off every visit that it has taken. */
  close(): void;
}

const TIMEOUTS = {
  // For sending the request. An answer, such as a live tail, may take any time.
  requestTimeout: 300_000,
  // Longer than that of common load balancers, so that they close first.
  keepAliveTimeout: 72_000,
};
// Long enough for a change of leader, and shorter than an agent waits for its handshake.
const PATIENCE_MS = 8000;
const RETRY_MS = 1000;
// A whole fleet dials at once after a restart. In a longer queue, each would give up before its turn came, and try again.
const BACKLOG = 512;

/** The listening socket. It outlives its handlers, and holds visitors while there is none. */
export class FrontDoor {
  readonly #server: http.Server | https.Server;
  readonly #waiting = new Set<() => void>();
  #handler?: Handler;
  #forPeers?: SecureContext;

  constructor(tls: TlsMaterial | undefined) {
    this.#server = tls
      ? https.createServer({
          ...TIMEOUTS,
          SNICallback: (name, use) => use(null, name === PEER_NAME ? this.#forPeers : undefined),
        })
      : http.createServer(TIMEOUTS);
    if (tls) this.useCertificate(tls);
    this.#server.on('request', (request: http.IncomingMessage, response: http.ServerResponse) => {
      void this.#admit({ request, response });
    });
    this.#server.on('upgrade', (request: http.IncomingMessage, socket: Socket, head: Buffer) => {
      socket.on('error', () => undefined);
      void this.#admit({ request, socket, head });
    });
  }

  /** Returns the port. */
  async listen(address: ListenAddress): Promise<number> {
    await once(this.#server.listen({ ...address, backlog: BACKLOG }), 'listening').catch((error: unknown) => {
      throw listenProblem(address, error);
    });
    return (this.#server.address() as AddressInfo).port;
  }

  /** Open connections are not disturbed. */
  useCertificate({ cert, key, peer }: TlsMaterial): void {
    if (this.#server instanceof https.Server) this.#server.setSecureContext({ cert, key });
    this.#forPeers = peer && createSecureContext(peer);
  }

  /** The handler before is closed. */
  serve(handler: Handler | undefined): void {
    this.#handler?.close();
    this.#handler = handler;
    if (handler) for (const wake of [...this.#waiting]) wake();
  }

  close(): void {
    this.serve(undefined);
    this.#server.close();
    this.#server.closeAllConnections();
  }

  async #admit(visit: Visit): Promise<void> {
    const deadline = performance.now() + PATIENCE_MS;
    while (performance.now() < deadline && !visit.request.socket.destroyed) {
      const handler = this.#handler;
      if (await handler?.take(visit)) return;
      if (handler === this.#handler) await this.#nextHandler();
    }
    const remedy = "Try again. If it lasts, see this controller's log, and check that its database is up.";
    turnAway(visit, new Problem('unavailable', 'The cluster has no leader that this controller can reach.', remedy));
  }

  #nextHandler(): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.#waiting.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, RETRY_MS);
      this.#waiting.add(wake);
    });
  }
}

export function turnAway(visit: Visit, problem: Problem): void {
  const [status, body] = [HTTP_STATUS[problem.code], JSON.stringify(problemBody(problem))];
  const headers = {
    connection: 'close',
    'content-type': 'application/json',
    'content-length': Buffer.byteLength(body),
  };
  if ('response' in visit) visit.response.writeHead(status, headers).end(body);
  else {
    const head = messageHead(`HTTP/1.1 ${status} ${http.STATUS_CODES[status] ?? ''}`, headers);
    visit.socket.end(head + body, () => visit.socket.destroy());
  }
}

export function messageHead(firstLine: string, headers: http.OutgoingHttpHeaders): string {
  return [firstLine, ...Object.entries(headers).map(([name, value]) => `${name}: ${String(value)}`), '', ''].join(
    '\r\n',
  );
}
