import { Type, type Static } from '@sinclair/typebox';
import { VERSION } from '../../host/installation.ts';
import { nullable, oneOf } from '../../workload/definitions/field-schemas.ts';
import { iso, isoTime } from '../../workload/plan/job-view.ts';
import { Problem } from '../../workload/problem.ts';
import { FailureLimit } from '../access/failure-limit.ts';
import { endSession, issue, redeemLink } from '../access/sessions.ts';
import { actorOf, API_ROLES, requireRole, requireToken, type ApiRole } from '../access/tokens.ts';
import { callerAddress } from '../cluster/forwarded.ts';
import type { Tables } from '../store/tables.ts';
import { CSRF_HEADER, csrfTokenOf, requireOwnPage, sessionCookie, sessionIn } from './authenticate.ts';
import { closed, type Api, type Services } from './routing.ts';

const SessionView = Type.Object({
  actor: Type.String({ description: 'The name that its actions are recorded under' }),
  role: oneOf(API_ROLES),
  csrf: nullable(Type.String({ description: `For a session: the value of the header ${CSRF_HEADER}` })),
  version: Type.String({ description: "The controller's" }),
});
export type SessionView = Static<typeof SessionView>;

const SignInLinkView = Type.Object({
  path: Type.String({
    description: "Open it at the controller's address. The code is in its fragment, which no server logs",
  }),
  expiresAt: isoTime,
});
export type SignInLinkView = Static<typeof SignInLinkView>;

const secret = Type.Optional(Type.String({ maxLength: 200 }));

export function sessionRoutes(api: Api, { engine }: Services): void {
  const [tags, config, response] = [['sessions'], { role: 'viewer' } as const, { 200: SessionView }];
  const failures = new FailureLimit();

  api.post(
    '/session',
    {
      config: { isOpen: true },
      schema: {
        tags,
        summary: 'Sign in with a token, or with the code of a link',
        description: 'Sets an HttpOnly cookie, which then stands in for the token.',
        body: Type.Object({ token: secret, code: secret }, { ...closed, minProperties: 1, maxProperties: 1 }),
        response,
      },
    },
    async (request, reply) => {
      requireOwnPage(request);
      const { token: given, code } = request.body;
      const { token, session } = await failures.guard(callerAddress(request.raw), () =>
        engine.run(async (turn) => {
          const found =
            code === undefined ? await requireToken(await turn.store(), given?.trim()) : await redeemLink(turn, code);
          return { token: found, session: await issue(turn, requireRole(found, 'viewer', turn.now), 'session') };
        }),
      );
      void reply.header('set-cookie', sessionCookie(request, session.secret, session.expiresAt));
      return viewOf(token, session.secret);
    },
  );

  api.get('/session', { config, schema: { tags, summary: 'Who is calling', response } }, (request) =>
    viewOf(request.token, sessionIn(request)),
  );

  api.delete('/session', { config, schema: { tags, summary: 'Sign out', response } }, async (request, reply) => {
    const session = sessionIn(request);
    if (session !== undefined) await engine.run((turn) => endSession(turn, session, request.actor));
    void reply.header('set-cookie', sessionCookie(request));
    return viewOf(request.token, undefined);
  });

  api.post(
    '/sign-in-links',
    {
      config,
      schema: {
        tags,
        summary: "Make a one-time link into the console, with the caller's token",
        response: { 201: SignInLinkView },
      },
    },
    async (request, reply) => {
      // Or a session could renew itself for ever.
      if (sessionIn(request) !== undefined)
        throw new Problem('forbidden', 'A session cannot make links.', 'Use a bearer token.');
      const link = await engine.run((turn) => issue(turn, request.token, 'link'));
      return reply.code(201).send({ path: `/console/#code=${link.secret}`, expiresAt: iso(link.expiresAt) });
    },
  );
}

function viewOf(token: Tables['tokens'], session: string | undefined): SessionView {
  return {
    actor: actorOf(token),
    role: token.role as ApiRole,
    csrf: session === undefined ? null : csrfTokenOf(session),
    version: VERSION,
  };
}
