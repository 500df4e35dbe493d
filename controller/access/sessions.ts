import { hashSecret, newSecret } from '../../controller-link/credentials.ts';
import { Problem } from '../../workload/problem.ts';
import type { Turn } from '../engine/turn.ts';
import type { Store, Tables } from '../store/tables.ts';
import { actorOf, requireRole } from './tokens.ts';

// A browser holds a session, never the token: revoking the token ends its sessions, and signing out leaves the token good.

type Token = Tables['tokens'];
type Kind = Tables['sessions']['kind'];

const LIFE_MS: Record<Kind, number> = { session: 12 * 3_600_000, link: 15 * 60_000 };

export interface Issued {
  readonly secret: string;
  readonly expiresAt: number;
}

/** A `link` can be exchanged for a session, once. */
export async function issue(turn: Turn, token: Token, kind: Kind): Promise<Issued> {
  const [store, secret] = [await turn.store(), newSecret(kind)];
  const expiresAt = Math.min(turn.now + LIFE_MS[kind], token.expires_at ?? Infinity);
  await store.deleteFrom('sessions').where('expires_at', '<=', turn.now).execute();
  await store
    .insertInto('sessions')
    .values({ hash: hashSecret(secret), kind, token_id: token.id, expires_at: expiresAt })
    .execute();
  turn.note({ type: kind === 'link' ? 'session.link-created' : 'session.opened', actor: actorOf(token) });
  return { secret, expiresAt };
}

export async function redeemLink(turn: Turn, code: string): Promise<Token> {
  const store = await turn.store();
  const token = await tokenBehind(store, code, 'link', turn.now);
  if (token === undefined)
    throw new Problem(
      'unauthorized',
      'This sign-in link has been used, or has expired.',
      'Get another with: outrider console',
    );
  await store.deleteFrom('sessions').where('hash', '=', hashSecret(code)).execute();
  return token;
}

export async function endSession(turn: Turn, secret: string, actor: string): Promise<void> {
  await (await turn.store()).deleteFrom('sessions').where('hash', '=', hashSecret(secret)).execute();
  turn.note({ type: 'session.closed', actor });
}

export async function tokenOfSession(store: Store, secret: string, now: number): Promise<Token> {
  const token = await tokenBehind(store, secret, 'session', now);
  if (token === undefined) throw new Problem('unauthorized', 'Your session has ended.', 'Sign in again.');
  return requireRole(token, 'viewer', now);
}

function tokenBehind(store: Store, secret: string, kind: Kind, now: number): Promise<Token | undefined> {
  return store
    .selectFrom('sessions')
    .innerJoin('tokens', 'tokens.id', 'sessions.token_id')
    .selectAll('tokens')
    .where('sessions.hash', '=', hashSecret(secret))
    .where('kind', '=', kind)
    .where('sessions.expires_at', '>', now)
    .executeTakeFirst();
}
