import { IMAGE_ROUTE } from '../../controller-link/routes.ts';
import { archiveOf, checksumLine, type Archive } from '../../host/image/archive.ts';
import { imageFiles } from '../../host/image/image-files.ts';
import type { Api } from './routing.ts';

/** The agent of this controller's own version, for hosts with no registry. It holds nothing of the site, so it needs no token. */
export function imageRoutes(app: Api): void {
  let made: Promise<Archive> | undefined;
  const archive = (): Promise<Archive> => (made ??= archiveOf(imageFiles()));
  app.get(IMAGE_ROUTE, { schema: { summary: 'The offline agent archive' } }, async (_request, reply) =>
    reply.type('application/gzip').send((await archive()).bytes),
  );
  app.get(`${IMAGE_ROUTE}.sha256`, { schema: { summary: 'Its checksum' } }, async (_request, reply) =>
    reply.type('text/plain').send(checksumLine(await archive())),
  );
}
