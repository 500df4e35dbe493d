import { createServer, request as httpRequest, type IncomingMessage, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { pipeline } from 'node:stream';
import { Refusal, type Gate } from './gate.ts';
import { splice } from './splice.ts';

// These speak of one connection, not of the request.
const HOP_HEADERS = /^(proxy-.*|connection|keep-alive)$/i;

let server: ReturnType<typeof createServer> | undefined;

/** Serves one client of the HTTP proxy. A process has one gate. */
export function serveProxy(client: Socket, gate: Gate): void {
  server ??= createServer({ requestTimeout: 0 }, (request, response) => forward(request, response, gate)).on(
    'connect',
    (request: IncomingMessage, socket: Socket, head: Buffer) => tunnel(request, socket, head, gate),
  );
  server.emit('connection', client);
}

function tunnel({ url = '' }: IncomingMessage, client: Socket, head: Buffer, gate: Gate): void {
  const [, host = '', port = '0'] = /^\[?(.*?)\]?:(\d{1,5})$/.exec(url) ?? [];
  client.on('error', () => undefined);
  gate.connect(host, Number(port)).then(
    (upstream) => {
      client.write('HTTP/1.1 200 Connected\r\n\r\n');
      upstream.write(head);
      splice(client, upstream);
    },
    (error: unknown) =>
      client.end(`HTTP/1.1 ${error instanceof Refusal ? '403 Forbidden' : '502 Bad Gateway'}\r\n\r\n`),
  );
}

function forward(request: IncomingMessage, response: ServerResponse, gate: Gate): void {
  // Not an error page: curl and its like would save that as the answer, and exit 0.
  const fail = (): unknown => request.socket.destroyed || request.socket.resetAndDestroy();
  const url = URL.parse(request.url ?? '');
  if (url?.protocol !== 'http:') return void fail();
  gate
    .connect(url.hostname.replace(/^\[|\]$/g, ''), Number(url.port || 80))
    .then((upstream) => {
      const onward = httpRequest({
        method: request.method,
        path: (request.url ?? '').replace(/^[^/]*\/\/[^/?]*\/?/, '/'),
        headers: [...endToEnd(request.rawHeaders), 'Connection', 'close'],
        createConnection: () => upstream,
      });
      onward.on('error', fail).on('response', (answer) => {
        try {
          response.writeHead(answer.statusCode ?? 502, endToEnd(answer.rawHeaders));
          pipeline(answer, response, () => undefined);
        } catch {
          // Node reads some answers that it will not write.
          fail();
        }
      });
      response.on('close', () => upstream.destroy());
      request.pipe(onward);
    })
    .catch(fail);
}

function endToEnd(raw: readonly string[]): string[] {
  return raw.filter((_, index) => !HOP_HEADERS.test(raw[index - (index % 2)] ?? ''));
}
