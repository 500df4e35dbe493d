import { Type, type Static } from '@sinclair/typebox';
import { oneOf } from '../../workload/definitions/field-schemas.ts';
import {
  DEFINITION_KINDS,
  type DefinitionKind,
  type Definitions,
  type Workload,
} from '../../workload/definitions/workload-schema.ts';
import { didYouMean, nameKey, quote } from '../../workload/names.ts';
import { iso, isoTime } from '../../workload/plan/job-view.ts';
import { Problem } from '../../workload/problem.ts';
import type { Store, Tables } from './tables.ts';

export const definitionKind = oneOf(DEFINITION_KINDS);
export const definitionImage = Type.Unsafe<Definitions[DefinitionKind]>({
  type: 'object',
  description: 'As in a workload file',
});

export const DefinitionView = Type.Object({
  id: Type.String({ description: 'Stays the same through every change' }),
  kind: definitionKind,
  name: Type.String(),
  schemaVersion: Type.Integer(),
  revision: Type.Integer(),
  updatedAt: isoTime,
  updatedBy: Type.String(),
  definition: definitionImage,
});
export type DefinitionView<Kind extends DefinitionKind> = Static<typeof DefinitionView> & {
  definition: Definitions[Kind];
};

export async function findDefinition<Kind extends DefinitionKind>(
  store: Store,
  kind: Kind,
  name: string,
): Promise<DefinitionView<Kind> | undefined> {
  const ofKind = store.selectFrom('definitions').selectAll().where('kind', '=', kind);
  const row = await ofKind.where('name_key', '=', nameKey(name)).executeTakeFirst();
  return row && definitionView<Kind>(row);
}

export async function requireDefinition<Kind extends DefinitionKind>(
  store: Store,
  kind: Kind,
  name: string,
): Promise<DefinitionView<Kind>> {
  const found = await findDefinition(store, kind, name);
  if (found) return found;
  const rows = await store.selectFrom('definitions').select('name').where('kind', '=', kind).execute();
  const hint = didYouMean(
    name,
    rows.map((row) => row.name),
  );
  throw new Problem(
    'not-found',
    `There is no stored ${kind} ${quote(name)}.`,
    `${hint}Store definitions with: outrider apply FILE`,
  );
}

export async function listDefinitions<Kind extends DefinitionKind>(
  store: Store,
  kind: Kind,
  after = '',
  limit = Number.MAX_SAFE_INTEGER,
): Promise<DefinitionView<Kind>[]> {
  const ofKind = store.selectFrom('definitions').selectAll().where('kind', '=', kind);
  const rows = await ofKind.where('id', '>', after).orderBy('id').limit(limit).execute();
  return rows.map((row) => definitionView(row));
}

export async function storedWorkload(store: Store): Promise<Workload> {
  const lists: Record<string, unknown[]> = {};
  for (const { kind, body } of await store.selectFrom('definitions').select(['kind', 'body']).orderBy('id').execute())
    (lists[`${kind}s`] ??= []).push(JSON.parse(body));
  return { streams: [], ...lists };
}

function definitionView<Kind extends DefinitionKind>(row: Tables['definitions']): DefinitionView<Kind> {
  const { id, kind, name, revision, schema_version: schemaVersion, updated_by: updatedBy } = row;
  const definition = JSON.parse(row.body) as Definitions[Kind];
  return {
    id,
    kind: kind as Kind,
    name,
    schemaVersion,
    revision,
    updatedAt: iso(row.updated_at),
    updatedBy,
    definition,
  };
}
