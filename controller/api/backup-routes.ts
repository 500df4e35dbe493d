import { Type } from '@sinclair/typebox';
import type { Api, Services } from './routing.ts';

export function backupRoutes(api: Api, { backups }: Services): void {
  const schema = {
    tags: ['backup'],
    summary: 'Download a backup',
    produces: ['application/gzip'],
    response: { 200: Type.Unknown({ description: 'A gzipped tar archive, for outrider restore' }) },
  };
  api.get('/backup', { config: { role: 'admin' }, schema }, (_request, reply) =>
    reply.type('application/gzip').send(backups.start()),
  );
}
