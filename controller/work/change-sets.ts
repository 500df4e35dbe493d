import { isDeepStrictEqual } from 'node:util';
import { Type, type Static } from '@sinclair/typebox';
import { sql } from 'kysely';
import { nullable, oneOf } from '../../workload/definitions/field-schemas.ts';
import {
  DEFINITION_KINDS,
  DEFINITION_SCHEMA_VERSION,
  type DefinitionKind,
  type Definitions,
  type StreamDefinition,
  type Workload,
} from '../../workload/definitions/workload-schema.ts';
import { asItWouldBeStored } from '../../workload/library/combine.ts';
import type { Library } from '../../workload/library/library.ts';
import { nameKey } from '../../workload/names.ts';
import { iso, isoTime } from '../../workload/plan/job-view.ts';
import { Problem } from '../../workload/problem.ts';
import type { Turn } from '../engine/turn.ts';
import { triggersFor } from '../files/stream-triggers.ts';
import { reconcile } from '../planning/schedules.ts';
import { reloadSettings } from '../planning/settings.ts';
import { definitionImage, definitionKind, findDefinition, requireDefinition } from '../store/definition-queries.ts';
import type { Store } from '../store/tables.ts';
import { requireFit } from './check-with-stored.ts';

const Change = Type.Object({
  action: oneOf(['created', 'updated', 'unchanged', 'deleted']),
  kind: definitionKind,
  name: Type.String(),
  id: nullable(Type.String()),
  before: nullable(definitionImage),
  after: nullable(definitionImage),
});
type Change = Static<typeof Change>;

export const ChangeSetView = Type.Object({
  id: nullable(Type.String({ description: 'Null if nothing was stored' })),
  at: isoTime,
  actor: Type.String(),
  dryRun: Type.Boolean(),
  changes: Type.Array(Change),
});
export type ChangeSetView = Static<typeof ChangeSetView>;

export interface ChangeRequest {
  readonly workload: Workload;
  readonly remove?: Partial<Record<DefinitionKind, readonly string[]>>;
  readonly dryRun?: boolean;
}

/** Stores and deletes definitions, all or none, and plans anew what they affect. `orders` went to fault-tolerant agents. */
export async function applyChangeSet(
  turn: Turn,
  { workload: sent, remove, dryRun = false }: ChangeRequest,
  actor: string,
): Promise<ChangeSetView & { orders: string[] }> {
  const store = await turn.store();
  const { library } = turn.state.settings;
  const workload = asItWouldBeStored(sent, library);
  let changes: Change[] = [];
  for (const kind of DEFINITION_KINDS) {
    const removed = (remove?.[kind] ?? []).map((name) =>
      kind === 'stream' ? (library.stream(name)?.name ?? name) : name,
    );
    changes = changes.concat(await changesTo(store, kind, workload[`${kind}s`] ?? [], removed));
  }
  const effective = changes.filter(({ action }) => action !== 'unchanged');
  const view = { id: null, at: iso(turn.now), actor, dryRun, changes, orders: [] };
  if (effective.length === 0) return view;
  const after = DEFINITION_KINDS.reduce(
    (all, kind) => ({ ...all, [`${kind}s`]: asChanged(library, kind, effective) }),
    workload,
  );
  requireFit(after);
  if (dryRun) return view;

  for (const change of effective) await write(store, turn, change, actor);
  const row = { id: turn.state.nextId(turn.now), at: turn.now, actor, changes: JSON.stringify(effective) };
  await store.insertInto('change_sets').values(row).execute();
  turn.note({ type: 'definitions.changed', actor, message: `change set ${row.id}: ${effective.length} changed` });
  const triggersBefore = turn.state.settings.triggers;
  const orders = await reloadSettings(turn, actor, `take up the limits and resources of change set ${row.id}`);
  const reachesAll = effective.some(({ kind }) => kind !== 'stream');
  const keys = new Set([
    ...effective.flatMap(({ kind, name }) => (kind === 'stream' ? nameKey(name) : [])),
    ...after.streams.flatMap((stream) =>
      isPlanned(stream) && (reachesAll || borrows(stream)) ? nameKey(stream.name) : [],
    ),
  ]);
  for (const key of keys) await reconcile(turn, key, actor);
  for (const agent of turn.state.agents()) {
    const triggers = triggersFor(turn.state.settings.triggers, agent);
    if (!isDeepStrictEqual(triggers, triggersFor(triggersBefore, agent)))
      turn.send(agent.name, { type: 'triggers', triggers });
  }
  for (const { id, stream_key: key } of turn.state.orders.values()) if (key !== null && keys.has(key)) orders.push(id);
  return { ...view, id: row.id, orders };
}

export interface ChangeSetFilter {
  readonly after: string;
  readonly limit: number;
  readonly order?: 'oldest' | 'newest';
  /** Only the changes to definitions of this name. */
  readonly name?: string;
}

export async function listChangeSets(
  store: Store,
  { after, limit, order, name }: ChangeSetFilter,
): Promise<ChangeSetView[]> {
  let query = store
    .selectFrom('change_sets')
    .selectAll()
    .orderBy('id', order === 'newest' ? 'desc' : 'asc');
  if (after !== '') query = query.where('id', order === 'newest' ? '<' : '>', after);
  // This only narrows the search, so a page may hold a change set with no changes.
  if (name !== undefined)
    query = query.where(
      sql`lower(changes)`,
      'like',
      `%"name":${JSON.stringify(name.toLowerCase()).replace(/[%\\]|[^ -~]/gu, '_')},"id":%`,
    );
  return (await query.limit(limit).execute()).map(({ at, changes, ...row }) => ({
    ...row,
    at: iso(at),
    dryRun: false,
    changes: (JSON.parse(changes) as Change[]).filter(
      (change) => name === undefined || nameKey(change.name) === nameKey(name),
    ),
  }));
}

function isPlanned({ runCycles, triggers }: StreamDefinition): boolean {
  return (runCycles ?? triggers) !== undefined;
}

/** Whether linking it can take anything from another stream. */
function borrows(stream: StreamDefinition): boolean {
  return (
    stream.follows !== undefined ||
    stream.jobs.some(
      ({ uses, recovery, follows = [] }) =>
        (uses ?? recovery) !== undefined || follows.some((entry) => typeof entry !== 'string'),
    )
  );
}

/** All the definitions of a kind that there would be. */
function asChanged(library: Library, kind: DefinitionKind, changes: readonly Change[]): Definitions[DefinitionKind][] {
  const own = changes.filter((change) => change.kind === kind);
  const changed = new Set(own.map(({ name }) => nameKey(name)));
  return [
    ...own.flatMap(({ after }) => after ?? []),
    ...library.all(kind).filter(({ name }) => !changed.has(nameKey(name))),
  ];
}

async function changesTo(
  store: Store,
  kind: DefinitionKind,
  put: readonly Definitions[DefinitionKind][],
  remove: readonly string[],
): Promise<Change[]> {
  const names = [...put.map(({ name }) => name), ...remove].map(nameKey);
  if (new Set(names).size < names.length) {
    throw new Problem('invalid', `The change set names a ${kind} twice.`, 'Store it or delete it, and only once.');
  }
  const changes: Change[] = [];
  for (const after of put) {
    const { id = null, definition: before = null } = (await findDefinition(store, kind, after.name)) ?? {};
    const action = before ? (isDeepStrictEqual(before, after) ? 'unchanged' : 'updated') : 'created';
    changes.push({ action, kind, name: after.name, id, before, after });
  }
  for (const name of remove) {
    const { id, definition: before } = await requireDefinition(store, kind, name);
    changes.push({ action: 'deleted', kind, name: before.name, id, before, after: null });
  }
  return changes;
}

async function write(store: Store, turn: Turn, change: Change, actor: string): Promise<void> {
  const { kind, name, after } = change;
  const id = (change.id ??= turn.state.nextId(turn.now));
  if (after === null) {
    await store.deleteFrom('definitions').where('id', '=', id).execute();
    if (kind === 'resource')
      await store.deleteFrom('settings').where('kind', '=', kind).where('name_key', '=', nameKey(name)).execute();
    return;
  }
  const content = {
    name,
    schema_version: DEFINITION_SCHEMA_VERSION,
    updated_at: turn.now,
    updated_by: actor,
    body: JSON.stringify(after),
  };
  await store
    .insertInto('definitions')
    .values({ id, kind, name_key: nameKey(name), revision: 1, ...content })
    .onConflict((conflict) =>
      conflict.column('id').doUpdateSet((row) => ({ ...content, revision: row('definitions.revision', '+', 1) })),
    )
    .execute();
}
