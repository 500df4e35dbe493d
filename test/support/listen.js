import { once } from 'node:events';
import { createServer } from 'node:net';

/** Puts a server on a free port of loopback until the site closes, and gives the port. */
export async function listen(site, server) {
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => undefined)));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  site.onClose(() => {
    server.close();
    // An SSH server's connections can only be ended.
    for (const socket of sockets) socket['destroy' in socket ? 'destroy' : 'end']();
  });
  return server.address().port;
}

export async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}
