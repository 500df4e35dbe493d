import { Type } from '@sinclair/typebox';
import type { Api, Services } from './routing.ts';

// A client that stops reading would keep checkpoints and retention off.
const STALL_MS = 60_000;

export function backupRoutes(api: Api, { backups }: Services): void {
  const schema = {
    tags: ['backup'],
    summary: 'Download a backup',
    produces: ['application/gzip'],
    response: { 200: Type.Unknown({ description: 'A gzipped tar archive, for outrider restore' }) },
  };
  api.get('/backup', { config: { role: 'admin' }, schema }, ({ socket }, reply) => {
    // A cluster's store takes a while to copy, and then the silence is not the client's.
    reply.raw.setTimeout(STALL_MS, () => (socket.writableLength > 0 ? socket.destroy() : socket.setTimeout(STALL_MS)));
    return reply.type('application/gzip').send(backups.start());
  });
}
