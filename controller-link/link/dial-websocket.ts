import type { Socket } from 'node:net';
import { WebSocket } from 'ws';
import type { Endpoint } from '../http/endpoint.ts';
import { connectionProblem, problemFrom } from '../http/failures.ts';
import { LINK_ROUTES } from '../routes.ts';
import { HANDSHAKE_MS } from './agent-end.ts';
import type { Channel } from './channel.ts';
import { MAX_CONTROLLER_FRAME_BYTES } from './frames.ts';
import { WebSocketChannel } from './websocket-channel.ts';

export function dialWebSocket(endpoint: Endpoint, credential: string, abort: AbortSignal): Promise<Channel> {
  const webSocket = new WebSocket(endpoint.urlOf(LINK_ROUTES.socket), {
    ...endpoint.connection,
    headers: { authorization: `Bearer ${credential}` },
    maxPayload: MAX_CONTROLLER_FRAME_BYTES,
    perMessageDeflate: false,
  });
  let socket: Socket;
  const giveUp = (): void => webSocket.terminate();
  // ws's own handshakeTimeout restarts with every byte, and does not cover a proxy that never answers.
  const deadline = setTimeout(() => webSocket.emit('error', new Error('the handshake timed out')), HANDSHAKE_MS);
  abort.addEventListener('abort', giveUp);
  return new Promise<Channel>((resolve, reject) => {
    webSocket.once('upgrade', (response) => (socket = response.socket));
    webSocket.once('open', () => resolve(new WebSocketChannel(webSocket, socket)));
    webSocket.on('error', (error) => reject(connectionProblem(endpoint.place, error)));
    webSocket.once(
      'unexpected-response',
      (_request, response) => void problemFrom(endpoint.place, response).then(reject),
    );
  })
    .catch((error: unknown) => {
      giveUp();
      throw error;
    })
    .finally(() => {
      clearTimeout(deadline);
      abort.removeEventListener('abort', giveUp);
    });
}
