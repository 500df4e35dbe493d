import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';
import type { Channel, ChannelListener } from './channel.ts';

// A silent peer never answers the closing handshake, and ws would wait 30 seconds for it.
const CLOSE_PATIENCE_MS = 1000;

export class WebSocketChannel implements Channel {
  readonly transport = 'websocket';
  #listener?: ChannelListener;

  constructor(
    private readonly webSocket: WebSocket,
    private readonly socket: Socket,
  ) {
    webSocket.on('message', (data: Buffer) => this.#listener?.frame(data.toString()));
    webSocket.on('error', (error) => this.#fail(error));
    webSocket.on('close', (code) => this.#fail(new Error(`the connection closed (code ${code})`)));
  }

  listen(listener: ChannelListener): void {
    this.#listener = listener;
  }

  send(frame: string): void {
    this.webSocket.send(frame);
  }

  close(): void {
    this.#listener = undefined;
    this.webSocket.close(1000);
    setTimeout(() => this.webSocket.terminate(), CLOSE_PATIENCE_MS).unref();
  }

  bytesReceived(): number {
    return this.socket.bytesRead;
  }

  #fail(cause: Error): void {
    const listener = this.#listener;
    this.close();
    listener?.closed(cause);
  }
}
