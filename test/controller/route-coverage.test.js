import { expect, test } from '@jest/globals';
import { LINK_ROUTES } from '../../controller-link/routes.ts';
import { Command, ROOT } from '../support/command.js';

// Fastify announces each new server on this channel, before any route is added. The hook hears of hidden routes too.
const LIST = `import { subscribe } from 'node:diagnostics_channel';
  import { servedSchemas } from './scripts/client-types/served-schemas.js';
  const routes = [];
  subscribe('fastify.initialization', ({ fastify }) =>
    fastify.addHook('onRoute', ({ method, url }) => routes.push(...[method].flat().map((one) => [one, url]))),
  );
  const { openApi } = await servedSchemas();
  console.log(JSON.stringify({ routes, paths: openApi.paths }));`;

const isConsole = (path) => /^\/($|console($|[/*]))/.test(path);

test('the OpenAPI document describes every route of the server, and no other', async () => {
  const { routes, paths } = (
    await new Command([process.execPath, '--input-type=module', '--eval', LIST], { cwd: ROOT }).ended
  ).json;
  const served = routes
    .filter(([, url]) => !isConsole(url))
    .map(([method, url]) => `${method} ${url.replace(/:(\w+)/g, '{$1}')}`);
  const described = Object.entries(paths)
    .filter(([path]) => !isConsole(path))
    .flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, { summary }]) => [`${method.toUpperCase()} ${path}`, summary]),
    );

  expect(served).toEqual(expect.arrayContaining(['GET /healthz', 'POST /api/v1/jobs/{id}/kill']));
  expect(described.map(([route]) => route).sort()).toEqual(served.sort());
  expect(described.filter(([, summary]) => !summary)).toEqual([]);
  // The one exception: the WebSocket's upgrade is taken before the router, and docs/protocol.md describes it.
  expect(Object.values(LINK_ROUTES).filter((path) => !(path in paths))).toEqual([LINK_ROUTES.socket]);
});
