import { Type, type Static } from '@sinclair/typebox';
import { iso, isoTime } from '../../workload/plan/job-view.ts';
import { Problem } from '../../workload/problem.ts';
import { ownerToken } from '../access/owner-profile.ts';
import { bearerToken } from '../access/tokens.ts';
import { isKey } from '../cluster/forwarded.ts';
import type { Api, Services } from './routing.ts';

export const OWNER_ROUTE = '/cluster/v1/owner';

const ControllerView = Type.Object({
  url: Type.String({ description: 'Where the others reach it' }),
  host: Type.String(),
  version: Type.String(),
  leader: Type.Boolean(),
  startedAt: isoTime,
});
export type ControllerView = Static<typeof ControllerView>;

export function clusterRoutes(api: Api, { cluster }: Services): void {
  const schema = {
    tags: ['cluster'],
    summary: 'List the controllers that are up',
    description: 'Empty for a controller with an embedded store.',
    response: { 200: Type.Array(ControllerView) },
  };
  api.get('/controllers', { config: { role: 'viewer' }, schema }, () =>
    (cluster?.members() ?? []).map(({ joinedAt, ...member }) => ({
      ...member,
      leader: member.url === cluster?.leader,
      startedAt: iso(joinedAt),
    })),
  );
}

/** Where a follower gets the token for its profile.json. Only who can read the database knows the key. */
export function peerRoutes(app: Api, { engine, cluster }: Services): void {
  if (cluster === undefined) return;
  const body = Type.Object({ earlier: Type.Optional(Type.String()) });
  app.post(OWNER_ROUTE, { schema: { hide: true, body } }, async (request) => {
    if (isKey(bearerToken(request.headers.authorization), cluster.key))
      return { token: await ownerToken(engine, request.body.earlier) };
    throw new Problem('unauthorized', 'This route is for the controllers of the cluster.', 'Use those under /api/v1.');
  });
}
