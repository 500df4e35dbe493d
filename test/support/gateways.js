import { createServer, request } from 'node:http';
import { connect } from 'node:net';
import { listen } from './listen.js';

/**
 * An HTTP server in front of a site's plain-HTTP controller. `onRequest` may answer a request itself by returning a
 * status, or return 'lose-answer'. `upgrades` is 'pass', 'refuse', or 'mute' for a WebSocket that opens and carries nothing.
 */
export async function startGateway(site, settings = {}) {
  const gateway = { upgrades: 'pass', onRequest: () => undefined, ...settings };
  const { port } = new URL(site.profile.url);
  const server = createServer((incoming, outgoing) => {
    const action = gateway.onRequest(incoming);
    if (typeof action === 'number') return incoming.resume().on('end', () => outgoing.writeHead(action).end());
    const { method, url: path, headers } = incoming;
    const forwarded = request({ host: '127.0.0.1', port, method, path, headers }, (answer) => {
      if (action === 'lose-answer') return outgoing.destroy();
      if (gateway.date) answer.headers.date = gateway.date.toUTCString();
      return answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers));
    });
    outgoing.on('close', () => outgoing.writableFinished || forwarded.destroy());
    return incoming.pipe(forwarded.on('error', () => outgoing.destroy()));
  });
  server.on('upgrade', ({ url, headers }, socket) => {
    if (gateway.upgrades === 'refuse') return socket.end('HTTP/1.1 403 Forbidden\r\ncontent-length: 0\r\n\r\n');
    const upstream = tunnel(socket, port, gateway.upgrades === 'mute');
    return upstream.write(
      `GET ${url} HTTP/1.1\r\n${Object.entries(headers)
        .map((pair) => `${pair.join(': ')}\r\n`)
        .join('')}\r\n`,
    );
  });
  gateway.url = `http://127.0.0.1:${await listen(site, server)}`;
  return gateway;
}

/** A CONNECT proxy that wants a password. It leads only to the site's controller, whatever name is asked for. */
export async function startProxy(site, userAndPassword) {
  const proxy = { tunnels: [], refusals: 0 };
  const server = createServer().on('connect', ({ url, headers }, socket) => {
    if (headers['proxy-authorization'] !== `Basic ${Buffer.from(userAndPassword).toString('base64')}`) {
      proxy.refusals += 1;
      return socket.end('HTTP/1.1 407 Proxy Authentication Required\r\ncontent-length: 0\r\n\r\n');
    }
    proxy.tunnels.push(url);
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    return tunnel(socket, new URL(site.profile.url).port);
  });
  proxy.port = await listen(site, server);
  return proxy;
}

function tunnel(socket, port, mute = false) {
  const upstream = connect(port, '127.0.0.1');
  for (const [one, other] of [
    [socket, upstream],
    [upstream, socket],
  ])
    one.on('error', () => undefined).on('close', () => other.destroy());
  upstream.pipe(socket);
  if (mute) socket.resume();
  else socket.pipe(upstream);
  return upstream;
}
