import { timingSafeEqual } from 'node:crypto';
import type { FastifyRequest } from 'fastify';
import { hashSecret } from '../../controller-link/credentials.ts';
import { Problem } from '../../workload/problem.ts';
import { tokenOfSession } from '../access/sessions.ts';
import { bearerToken, requireRole, requireToken, type ApiRole } from '../access/tokens.ts';
import type { Store, Tables } from '../store/tables.ts';

type Request = Pick<FastifyRequest, 'headers' | 'method' | 'protocol' | 'socket'>;

export const CSRF_HEADER = 'x-outrider-csrf';

/** The token behind a request: its bearer token, else that of its session. */
export async function authenticate(store: Store, request: Request, role: ApiRole): Promise<Tables['tokens']> {
  const [session, now] = [sessionIn(request), Date.now()];
  if (session === undefined)
    return requireRole(await requireToken(store, bearerToken(request.headers.authorization)), role, now);
  const token = await tokenOfSession(store, session, now);
  // A browser sends the cookie with any request, also one that another page on the same site makes.
  requireOwnPage(request);
  const [given, wanted] = [request.headers[CSRF_HEADER], csrfTokenOf(session)].map((text) =>
    Buffer.from(hashSecret(String(text))),
  );
  if (request.method !== 'GET' && !(given && wanted && timingSafeEqual(given, wanted)))
    throw new Problem('forbidden', `A session needs the header ${CSRF_HEADER} to change anything.`, 'Reload the page.');
  return requireRole(token, role, now);
}

export function requireOwnPage({ headers }: Request): void {
  if (![undefined, 'same-origin', 'none'].includes(headers['sec-fetch-site']))
    throw new Problem('forbidden', 'This request comes from a page of another origin.', 'Use a bearer token there.');
}

/** Undefined if the request has a bearer token, or no cookie. */
export function sessionIn(request: Request): string | undefined {
  const { authorization, cookie = '' } = request.headers;
  if (bearerToken(authorization) !== undefined) return undefined;
  const prefix = `${cookieName(request)}=`;
  return cookie
    .split(/; */)
    .find((pair) => pair.startsWith(prefix))
    ?.slice(prefix.length);
}

/** It cannot be worked out without the session, and does not give the session away. */
export function csrfTokenOf(session: string): string {
  return hashSecret(`csrf ${session}`);
}

/** With no secret, it deletes the cookie. */
export function sessionCookie(request: Request, secret = '', expiresAt = 0): string {
  const isSecure = request.protocol === 'https' || request.headers.origin?.startsWith('https:');
  const seconds = Math.max(0, Math.floor((expiresAt - Date.now()) / 1000));
  return `${cookieName(request)}=${secret}; Path=/api/v1; Max-Age=${seconds}; HttpOnly; SameSite=Strict${isSecure ? '; Secure' : ''}`;
}

// Browsers share a host's cookies among its ports, so two controllers there would sign each other out.
function cookieName({ headers }: Request): string {
  return `outrider_session${/:(\d+)$/.exec(headers.host ?? '')?.[1]?.replace(/^/, '_') ?? ''}`;
}
