import { Type, type Static } from '@sinclair/typebox';
import { fingerprintOf, formatJoinToken } from '../../controller-link/credentials.ts';
import { duration, name, oneOf } from '../../workload/definitions/field-schemas.ts';
import { parseDuration } from '../../workload/duration.ts';
import { createToken, listTokens, revokeToken, ROLES, TokenView } from '../access/tokens.ts';
import { closed, type Api, type Services } from './routing.ts';

const NewTokenView = Type.Object({
  ...TokenView.properties,
  token: Type.String({ description: 'Shown only this once' }),
});
export type NewTokenView = Static<typeof NewTokenView>;

// Keeps an expiry within what a date can hold.
const LONGEST_LIFE_MS = 100 * 365 * 86_400_000;

export function tokenRoutes(api: Api, { engine, ca }: Services): void {
  const tags = ['tokens'];
  const config = { role: 'admin' } as const;
  const body = Type.Object(
    {
      role: oneOf(ROLES, 'agent: a one-time join token'),
      name: Type.Optional(name('Who it is for. A join token with a name enrols only that agent, and may replace it')),
      expires: Type.Optional(duration('Default: 1h for a join token, else never')),
    },
    closed,
  );

  api.post(
    '/tokens',
    { config, schema: { tags, summary: 'Create a token', body, response: { 201: NewTokenView } } },
    async ({ body: { role, name, expires }, actor }, reply) => {
      const lifeMs = expires === undefined ? undefined : Math.min(parseDuration(expires), LONGEST_LIFE_MS);
      const { secret, ...view } = await engine.run((turn) => createToken(turn, { role, name, lifeMs }, actor));
      const token =
        role === 'agent' && ca !== null ? formatJoinToken({ secret, fingerprint: fingerprintOf(ca) }) : secret;
      return reply.code(201).send({ ...view, token });
    },
  );

  api.get(
    '/tokens',
    { config, schema: { tags, summary: 'List tokens', response: { 200: Type.Array(TokenView) } } },
    () => listTokens(engine.store),
  );

  api.delete(
    '/tokens/:id',
    {
      config,
      schema: { tags, summary: 'Revoke a token', params: Type.Object({ id: name() }), response: { 200: TokenView } },
    },
    ({ params, actor }) => engine.run((turn) => revokeToken(turn, params.id, actor)),
  );
}
