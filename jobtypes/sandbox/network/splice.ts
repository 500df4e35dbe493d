import type { Socket } from 'node:net';

/** Joins two connections. Each half closes by itself, and a failure of one side is a reset for the other. */
export function splice(client: Socket, server: Socket): void {
  for (const [from, to] of [
    [client, server],
    [server, client],
  ] as const) {
    if (from.destroyed) to.destroy();
    from.on('error', () => to.destroyed || to.resetAndDestroy()).pipe(to);
  }
}
