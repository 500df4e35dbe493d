import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { builtFile } from '../../host/installation.ts';
import { Problem } from '../../workload/problem.ts';
import type { Api } from './routing.ts';

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

const PAGE_POLICY = [
  ...[
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "worker-src 'self'",
  ],
  ...["base-uri 'none'", "form-action 'none'", "frame-ancestors 'none'"],
  // No text can become markup, whatever a later change does with it.
  ...["require-trusted-types-for 'script'", 'trusted-types layout-worker'],
].join('; ');

/** For every other answer, in case a browser is led to open a log or an error as a page. */
export const DATA_POLICY = "default-src 'none'; frame-ancestors 'none'; sandbox allow-downloads";

/** The console's files. They hold nothing of the site, so they need no token. Any other path under it is one of its pages. */
export function consoleRoutes(app: Api): void {
  const schema = { hide: true };
  let files: Map<string, { bytes: Buffer; tag: string }> | undefined;
  for (const path of ['/', '/console']) app.get(path, { schema }, (_request, reply) => reply.redirect('/console/'));

  app.get<{ Params: { '*': string } }>('/console/*', { schema }, ({ params, headers }, reply) => {
    files ??= builtFiles();
    const name = files.has(params['*']) ? params['*'] : 'index.html';
    const file = files.get(name);
    if (file === undefined)
      throw new Problem('not-found', 'This installation has no console.', 'Install the npm package.');
    void reply.headers({
      etag: file.tag,
      'cache-control': 'no-cache',
      'content-security-policy': PAGE_POLICY,
      'referrer-policy': 'same-origin',
    });
    if (headers['if-none-match'] === file.tag) return reply.code(304).send();
    return reply.type(TYPES[extname(name)] ?? 'text/plain; charset=utf-8').send(file.bytes);
  });
}

function builtFiles(): Map<string, { bytes: Buffer; tag: string }> {
  const folder = builtFile('console');
  return new Map(
    (existsSync(folder) ? readdirSync(folder) : []).map((name) => {
      const bytes = readFileSync(join(folder, name));
      return [name, { bytes, tag: `"${createHash('sha256').update(bytes).digest('base64url')}"` }];
    }),
  );
}
