import { STATUS_CODES, type IncomingMessage, type Server } from 'node:http';
import type { Socket } from 'node:net';
import { WebSocketServer } from 'ws';
import { HTTP_STATUS, problemBody } from '../../controller-link/http/failures.ts';
import { MAX_AGENT_FRAME_BYTES } from '../../controller-link/link/frames.ts';
import { WebSocketChannel } from '../../controller-link/link/websocket-channel.ts';
import { LINK_ROUTES } from '../../controller-link/routes.ts';
import { Problem } from '../../workload/problem.ts';
import { bearerToken } from '../access/tokens.ts';
import type { Engine } from '../engine/engine.ts';
import { authenticateAgent } from './enrolment.ts';
import type { Links } from './links.ts';

/** Lets agents upgrade to a WebSocket. Returns the step that cuts every such connection. */
export function serveSockets(server: Server, engine: Engine, links: Links): () => void {
  const sockets = new WebSocketServer({ noServer: true, maxPayload: MAX_AGENT_FRAME_BYTES, perMessageDeflate: false });
  server.on('upgrade', (request: IncomingMessage, socket: Socket, head: Buffer) => {
    socket.on('error', () => undefined);
    try {
      if (request.url !== LINK_ROUTES.socket) {
        throw new Problem(
          'not-found',
          'Nothing can be upgraded at this path.',
          `Agents connect to ${LINK_ROUTES.socket}.`,
        );
      }
      const agent = authenticateAgent(engine.state, bearerToken(request.headers.authorization));
      sockets.handleUpgrade(request, socket, head, (webSocket) =>
        links.accept(agent, new WebSocketChannel(webSocket, socket)),
      );
    } catch (error) {
      if (error instanceof Problem) refuse(socket, error);
      else socket.destroy();
    }
  });
  return () => sockets.clients.forEach((client) => client.terminate());
}

function refuse(socket: Socket, problem: Problem): void {
  const status = HTTP_STATUS[problem.code];
  const body = JSON.stringify(problemBody(problem));
  const headers = ['connection: close', 'content-type: application/json', `content-length: ${Buffer.byteLength(body)}`];
  socket.end([`HTTP/1.1 ${status} ${STATUS_CODES[status] ?? ''}`, ...headers, '', body].join('\r\n'), () =>
    socket.destroy(),
  );
}
