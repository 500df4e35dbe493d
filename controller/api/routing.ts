import { Type, type Static, type TSchema } from '@sinclair/typebox';
import type {
  FastifyBaseLogger,
  FastifyInstance,
  FastifyReply,
  FastifyTypeProvider,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from 'fastify';
import { malformed } from '../../controller-link/schema-check.ts';
import { oneOf } from '../../workload/definitions/field-schemas.ts';
import { MAX_WORKLOAD_BYTES } from '../../workload/definitions/workload-schema.ts';
import type { ApiRole } from '../access/tokens.ts';
import type { Links } from '../agents/links.ts';
import type { Couriers } from '../alerts/couriers.ts';
import type { Backups } from '../backup/backups.ts';
import type { Member } from '../cluster/lease-messages.ts';
import type { Collector } from '../collector/collector.ts';
import type { Engine } from '../engine/engine.ts';
import type { AgentRecord } from '../engine/state.ts';
import type { Tables } from '../store/tables.ts';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** The least role that may call the route. */
    role?: ApiRole;
    /** It is where a caller gets a credential, and so needs none. */
    isOpen?: boolean;
  }
  interface FastifyRequest {
    /** Whose token it is. */
    actor: string;
    token: Tables['tokens'];
    /** On the routes for enrolled agents: whose credential it is. */
    agent: AgentRecord;
  }
}

export interface SchemaTypes extends FastifyTypeProvider {
  readonly validator: this['schema'] extends TSchema ? Static<this['schema']> : unknown;
  readonly serializer: this['schema'] extends TSchema ? Static<this['schema']> : unknown;
}

export type Api = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  SchemaTypes
>;

/** What the routes work with. */
export interface Services {
  readonly engine: Engine;
  readonly links: Links;
  readonly collector: Collector;
  readonly backups: Backups;
  readonly couriers: Couriers;
  /** The authority that clients should trust, in PEM form. */
  readonly ca: string | null;
  /** Set on the leader of a cluster. */
  readonly cluster?: { readonly key: string; readonly leader: string; readonly members: () => readonly Member[] };
}

export { closed, jobId, occurrenceId } from '../../workload/definitions/field-schemas.ts';

export const limit = Type.Integer({
  minimum: 1,
  maximum: 5000,
  default: 1000,
  description: 'A shorter page is the last',
});
export const order = Type.Optional(oneOf(['oldest', 'newest'], 'Which comes first. Default: oldest'));
export const activeHours = Type.Optional(
  Type.Integer({
    minimum: 1,
    maximum: 100_000,
    description: 'Only of occurrences that are open, or ended within so many hours',
  }),
);
export const waitSeconds = Type.Integer({
  minimum: 0,
  maximum: 60,
  default: 0,
  description: 'The most seconds to wait',
});

/** Checked by `requireWorkload`, which explains itself better than the router's validator. */
export const workloadBody = Type.Unknown({ description: 'A workload: see /workload.schema.json' });
/** JSON escapes can make a script longer than it was in its file. */
export const WORKLOAD_BODY_LIMIT = 2 * MAX_WORKLOAD_BYTES;

export function bytesOf(body: unknown): Buffer {
  if (Buffer.isBuffer(body)) return body;
  throw malformed('request', 'its type must be application/octet-stream');
}

/** Fires when the client has gone, or has its answer. */
export function abortOnClose(reply: Pick<FastifyReply, 'raw'>): AbortSignal {
  const controller = new AbortController();
  if (reply.raw.destroyed) controller.abort();
  else reply.raw.once('close', () => controller.abort());
  return controller.signal;
}
