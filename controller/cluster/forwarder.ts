import * as http from 'node:http';
import * as https from 'node:https';
import { connect, type Socket } from 'node:net';
import { pipeline } from 'node:stream';
import { connect as connectSecurely } from 'node:tls';
import { urlToHttpOptions } from 'node:url';
import { Endpoint } from '../../controller-link/http/endpoint.ts';
import { trustIn } from '../../controller-link/http/trust.ts';
import { messageHead, type Handler, type Visit } from '../front-door.ts';
import { PEER_NAME } from '../tls/tls-material.ts';
import { FORWARDED_HEADER } from './forwarded.ts';
import type { Leader } from './lease-messages.ts';

const CONNECT_MS = 5000;
// They are about one connection, and Node writes its own for the next.
const HOP_HEADERS = ['connection', 'keep-alive', 'expect'];

/** Passes visits on to the leader, as they are. Once any of a request has gone, a failure cuts the caller off: only it knows whether to repeat. */
export class Forwarder implements Handler {
  readonly endpoint: Endpoint;
  readonly #isSecure: boolean;
  readonly #sockets = new Set<Socket>();

  constructor(
    private readonly leader: Leader,
    clusterCa: string,
    private readonly onUnreachable: (error: Error) => void,
  ) {
    this.endpoint = new Endpoint(leader.url, { ...trustIn(clusterCa), servername: PEER_NAME }, 'never');
    this.#isSecure = leader.url.startsWith('https:');
  }

  take(visit: Visit): Promise<boolean> {
    const { request } = visit;
    const headers = { ...request.headers, [FORWARDED_HEADER]: `${this.leader.key} ${request.socket.remoteAddress}` };
    return new Promise((settle) => {
      if ('response' in visit) this.#request(request, visit.response, without(HOP_HEADERS, headers), settle);
      else this.#tunnel(visit, messageHead(`GET ${request.url} HTTP/1.1`, headers), settle);
    });
  }

  close(): void {
    this.endpoint.close();
    for (const socket of this.#sockets) socket.destroy();
  }

  #request(
    request: http.IncomingMessage,
    response: http.ServerResponse,
    headers: http.IncomingHttpHeaders,
    settle: (hasBegun: boolean) => void,
  ): void {
    const options = { ...this.endpoint.connection, method: request.method, path: request.url, headers };
    const onward = (this.#isSecure ? https : http).request(this.leader.url, options, (answer) => {
      response.writeHead(answer.statusCode ?? 502, without(HOP_HEADERS, answer.headers));
      // A live tail may have nothing to say for a long time.
      if (answer.headers['content-length'] === undefined) response.flushHeaders();
      pipeline(answer, response, () => undefined);
    });
    let hasBegun = false;
    onward.once('socket', (socket) =>
      this.#whenOpen(socket, () => {
        settle((hasBegun = true));
        if (response.destroyed) onward.destroy();
        else response.once('close', () => onward.destroy());
        request.pipe(onward);
      }),
    );
    // The leader may answer and hang up before it has read a body that it refuses.
    onward.on('error', () => (hasBegun ? response.headersSent || response.destroy() : settle(false)));
  }

  #tunnel(
    { socket, head }: Extract<Visit, { head: Buffer }>,
    opening: string,
    settle: (hasBegun: boolean) => void,
  ): void {
    const { hostname, port } = urlToHttpOptions(new URL(this.leader.url));
    const place = { host: hostname ?? '', port: Number(port ?? (this.#isSecure ? 443 : 80)) };
    const onward = this.#isSecure ? connectSecurely({ ...this.endpoint.connection, ...place }) : connect(place);
    this.#sockets.add(onward);
    onward.on('error', () => undefined);
    onward.once('close', () => {
      this.#sockets.delete(onward);
      settle(false);
    });
    this.#whenOpen(onward, () => {
      settle(true);
      onward.setNoDelay().write(Buffer.concat([Buffer.from(opening, 'latin1'), head]));
      const cut = (): void => {
        onward.destroy();
        socket.destroySoon();
      };
      if (socket.destroyed) cut();
      for (const end of [socket, onward]) end.once('close', cut);
      socket.pipe(onward).pipe(socket);
    });
  }

  #whenOpen(socket: Socket, begin: () => void): void {
    if (!socket.connecting) {
      begin();
      return;
    }
    const deadline = setTimeout(() => socket.destroy(new Error('the connection timed out')), CONNECT_MS);
    socket.once('error', this.onUnreachable).once('close', () => clearTimeout(deadline));
    socket.once(this.#isSecure ? 'secureConnect' : 'connect', () => {
      clearTimeout(deadline);
      socket.off('error', this.onUnreachable);
      begin();
    });
  }
}

function without(names: readonly string[], headers: http.IncomingHttpHeaders): http.IncomingHttpHeaders {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !names.includes(name)));
}
