import { isDeepStrictEqual } from 'node:util';
import { Type, type Static } from '@sinclair/typebox';
import { nullable, oneOf } from '../../workload/definitions/field-schemas.ts';
import { DEFINITION_SCHEMA_VERSION, type StreamDefinition } from '../../workload/definitions/workload-schema.ts';
import { nameKey, nearestName, quote } from '../../workload/names.ts';
import { iso, isoTime } from '../../workload/plan/job-view.ts';
import { Problem } from '../../workload/problem.ts';
import type { Turn } from '../engine/turn.ts';
import type { Store, Tables } from '../store/tables.ts';

const image = Type.Unsafe<StreamDefinition>({ type: 'object', description: 'A stream, as in a workload file' });

export const DefinitionView = Type.Object({
  id: Type.String({ description: 'Stays the same through every change' }),
  kind: oneOf(['stream']),
  name: Type.String(),
  schemaVersion: Type.Integer(),
  revision: Type.Integer(),
  updatedAt: isoTime,
  updatedBy: Type.String(),
  definition: image,
});
export type DefinitionView = Static<typeof DefinitionView>;

const Change = Type.Object({
  action: oneOf(['created', 'updated', 'unchanged', 'deleted']),
  kind: oneOf(['stream']),
  name: Type.String(),
  id: nullable(Type.String()),
  before: nullable(image),
  after: nullable(image),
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
  readonly streams: readonly StreamDefinition[];
  readonly remove: readonly string[];
  readonly dryRun: boolean;
}

/** Stores and deletes definitions, all or none. */
export async function applyChangeSet(
  turn: Turn,
  { streams, remove, dryRun }: ChangeRequest,
  actor: string,
): Promise<ChangeSetView> {
  const store = await turn.store();
  const names = [...streams.map(({ name }) => name), ...remove].map(nameKey);
  if (new Set(names).size < names.length) {
    throw new Problem('invalid', 'The change set names a stream twice.', 'Store it or delete it, and only once.');
  }
  const changes: Change[] = [];
  for (const after of streams) changes.push(changeTo(after, await findStream(store, after.name)));
  for (const name of remove) {
    const { id, definition: before } = await requireStream(store, name);
    changes.push({ action: 'deleted', kind: 'stream', name: before.name, id, before, after: null });
  }
  const effective = changes.filter(({ action }) => action !== 'unchanged');
  const view = { at: iso(turn.now), actor, dryRun, changes };
  if (dryRun || effective.length === 0) return { id: null, ...view };

  for (const change of effective) await write(store, turn, change, actor);
  const id = turn.state.nextId(turn.now);
  await store
    .insertInto('change_sets')
    .values({ id, at: turn.now, actor, changes: JSON.stringify(effective) })
    .execute();
  turn.note({ type: 'definitions.changed', actor, message: `change set ${id}: ${effective.length} changed` });
  return { id, ...view };
}

export async function requireStream(store: Store, name: string): Promise<DefinitionView> {
  const found = await findStream(store, name);
  if (found) return found;
  const nearest = nearestName(
    name,
    (await store.selectFrom('definitions').select('name').execute()).map((row) => row.name),
  );
  const remedy = `${nearest ? `Did you mean ${quote(nearest)}? ` : ''}Store streams with: outrider apply FILE`;
  throw new Problem('not-found', `There is no stored stream ${quote(name)}.`, remedy);
}

export async function listDefinitions(store: Store, after: string, limit: number): Promise<DefinitionView[]> {
  return (
    await store.selectFrom('definitions').selectAll().where('id', '>', after).orderBy('id').limit(limit).execute()
  ).map(definitionView);
}

export async function listChangeSets(store: Store, after: string, limit: number): Promise<ChangeSetView[]> {
  const rows = await store
    .selectFrom('change_sets')
    .selectAll()
    .where('id', '>', after)
    .orderBy('id')
    .limit(limit)
    .execute();
  return rows.map(({ id, at, actor, changes }) => ({
    id,
    at: iso(at),
    actor,
    dryRun: false,
    changes: JSON.parse(changes) as Change[],
  }));
}

async function findStream(store: Store, name: string): Promise<DefinitionView | undefined> {
  const row = await store
    .selectFrom('definitions')
    .selectAll()
    .where('kind', '=', 'stream')
    .where('name_key', '=', nameKey(name))
    .executeTakeFirst();
  return row && definitionView(row);
}

function changeTo(after: StreamDefinition, stored: DefinitionView | undefined): Change {
  const action = stored ? (isDeepStrictEqual(stored.definition, after) ? 'unchanged' : 'updated') : 'created';
  return {
    action,
    kind: 'stream',
    name: after.name,
    id: stored?.id ?? null,
    before: stored?.definition ?? null,
    after,
  };
}

async function write(store: Store, turn: Turn, change: Change, actor: string): Promise<void> {
  const { action, kind, name, after } = change;
  const id = (change.id ??= turn.state.nextId(turn.now));
  const content = {
    name,
    schema_version: DEFINITION_SCHEMA_VERSION,
    updated_at: turn.now,
    updated_by: actor,
    body: JSON.stringify(after),
  };
  if (action === 'deleted') await store.deleteFrom('definitions').where('id', '=', id).execute();
  else if (action === 'created')
    await store
      .insertInto('definitions')
      .values({ id, kind, name_key: nameKey(name), revision: 1, ...content })
      .execute();
  else
    await store
      .updateTable('definitions')
      .set((column) => ({ ...content, revision: column('revision', '+', 1) }))
      .where('id', '=', id)
      .execute();
}

function definitionView(row: Tables['definitions']): DefinitionView {
  const { id, kind, name, revision } = row;
  const definition = JSON.parse(row.body) as StreamDefinition;
  return {
    id,
    kind,
    name,
    schemaVersion: row.schema_version,
    revision,
    updatedAt: iso(row.updated_at),
    updatedBy: row.updated_by,
    definition,
  };
}
