import { WebSocketServer } from 'ws';
import { MAX_AGENT_FRAME_BYTES } from '../../controller-link/link/frames.ts';
import { WebSocketChannel } from '../../controller-link/link/websocket-channel.ts';
import { LINK_ROUTES } from '../../controller-link/routes.ts';
import { Problem } from '../../workload/problem.ts';
import { bearerToken } from '../access/tokens.ts';
import type { Engine } from '../engine/engine.ts';
import { turnAway, type Visit } from '../front-door.ts';
import { authenticateAgent } from './enrolment.ts';
import type { Links } from './links.ts';

/** Lets agents upgrade to a WebSocket. */
export function socketRoute(engine: Engine, links: Links): (visit: Extract<Visit, { head: Buffer }>) => void {
  const sockets = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: MAX_AGENT_FRAME_BYTES,
    perMessageDeflate: false,
  });
  return (visit) => {
    const { request, socket, head } = visit;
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
      if (error instanceof Problem) turnAway(visit, error);
      else socket.destroy();
    }
  };
}
