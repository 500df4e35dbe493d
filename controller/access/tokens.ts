import { Type, type Static } from '@sinclair/typebox';
import { hashSecret, newSecret } from '../../controller-link/credentials.ts';
import { nullable, oneOf } from '../../workload/definitions/field-schemas.ts';
import { quote } from '../../workload/names.ts';
import { iso, isoOrNull, isoTime } from '../../workload/plan/job-view.ts';
import { Problem } from '../../workload/problem.ts';
import type { Turn } from '../engine/turn.ts';
import type { Store, Tables } from '../store/tables.ts';

/** Each can do all that those before it can. */
export const API_ROLES = ['viewer', 'operator', 'admin'] as const;
export type ApiRole = (typeof API_ROLES)[number];
export const ROLES = ['agent', ...API_ROLES] as const;

const JOIN_TOKEN_LIFE_MS = 3_600_000;

export const TokenView = Type.Object({
  id: Type.String(),
  role: oneOf(ROLES),
  name: nullable(Type.String()),
  createdAt: isoTime,
  createdBy: Type.String(),
  expiresAt: nullable(isoTime),
  used: Type.Boolean({ description: 'A join token that has been exchanged' }),
});
export type TokenView = Static<typeof TokenView>;

export interface TokenRequest {
  readonly role: (typeof ROLES)[number];
  /** Who it is for. A join token with a name enrols only that agent, and may replace it. */
  readonly name?: string;
  readonly lifeMs?: number;
}

export async function createToken(
  turn: Turn,
  { role, name, lifeMs }: TokenRequest,
  actor: string,
): Promise<TokenView & { secret: string }> {
  const secret = newSecret(role === 'agent' ? 'join' : 'api');
  const life = lifeMs ?? (role === 'agent' ? JOIN_TOKEN_LIFE_MS : undefined);
  const row = {
    id: turn.state.nextId(turn.now),
    hash: hashSecret(secret),
    role,
    name: name ?? null,
    created_at: turn.now,
    created_by: actor,
    expires_at: life === undefined ? null : turn.now + life,
    spent_on: null,
  };
  await (await turn.store()).insertInto('tokens').values(row).execute();
  turn.note({ type: 'token.created', actor, message: `${role} token ${row.id}` });
  return { ...tokenView(row), secret };
}

export async function revokeToken(turn: Turn, id: string, actor: string): Promise<TokenView> {
  const store = await turn.store();
  const row = await store.selectFrom('tokens').selectAll().where('id', '=', id).executeTakeFirst();
  if (row === undefined)
    throw new Problem('not-found', `There is no token ${quote(id)}.`, 'See the ids in: outrider token list');
  await store.deleteFrom('tokens').where('id', '=', id).execute();
  turn.note({ type: 'token.revoked', actor, message: `${row.role} token ${id}` });
  return tokenView(row);
}

export async function listTokens(store: Store): Promise<TokenView[]> {
  return (await store.selectFrom('tokens').selectAll().orderBy('id').execute()).map(tokenView);
}

export function findToken(store: Store, secret: string): Promise<Tables['tokens'] | undefined> {
  return store.selectFrom('tokens').selectAll().where('hash', '=', hashSecret(secret)).executeTakeFirst();
}

const REMEDY = "Use the controller's profile.json, or ask an admin for: outrider token create --role ROLE --json";

export async function requireToken(store: Store, secret: string | undefined): Promise<Tables['tokens']> {
  if (secret === undefined) throw new Problem('unauthorized', 'This call needs a bearer token.', REMEDY);
  const token = await findToken(store, secret);
  if (token !== undefined && token.role !== 'agent') return token;
  const cause = token ? 'A join token only enrols an agent.' : 'The token is not valid: it is wrong, or was revoked.';
  throw new Problem('unauthorized', cause, REMEDY);
}

export function requireRole(token: Tables['tokens'], needed: ApiRole, now: number): Tables['tokens'] {
  if (token.expires_at !== null && token.expires_at <= now)
    throw new Problem('unauthorized', `The token expired at ${iso(token.expires_at)}.`, REMEDY);
  if (API_ROLES.indexOf(token.role as ApiRole) >= API_ROLES.indexOf(needed)) return token;
  throw new Problem(
    'forbidden',
    `This needs the ${needed} role, and the token has ${token.role}.`,
    'Ask an admin for a token with that role.',
  );
}

/** The name that a token's actions are recorded under. */
export function actorOf({ name, role, id }: Tables['tokens']): string {
  return name ?? `${role}:${id}`;
}

export function bearerToken(header: string | undefined): string | undefined {
  return /^Bearer +(\S+)$/i.exec(header ?? '')?.[1];
}

function tokenView(row: Tables['tokens']): TokenView {
  return {
    id: row.id,
    role: row.role as TokenView['role'],
    name: row.name,
    createdAt: iso(row.created_at),
    createdBy: row.created_by,
    expiresAt: isoOrNull(row.expires_at),
    used: row.spent_on !== null,
  };
}
