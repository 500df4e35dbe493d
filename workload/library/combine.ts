import type { TableDefinition } from '../definitions/library-schemas.ts';
import { DEFINITION_KINDS, type StreamDefinition, type Workload } from '../definitions/workload-schema.ts';
import { nameKey } from '../names.ts';
import type { Library } from './library.ts';
import { withSettledNames } from './stream-names.ts';

/** A workload that arrives where others are stored: its streams have their lasting names, and its tables are whole. */
export function asItWouldBeStored(workload: Workload, stored: Library): Workload {
  const tables = workload.tables?.map((table) => {
    const { partial, ...whole } = table.partial ? joinTables(stored.find('table', table.name), table) : table;
    return whole;
  });
  return { ...workload, ...(tables && { tables }), streams: withSettledNames(workload.streams, stored.all('stream')) };
}

/** The result is partial only if both are. */
export function joinTables(earlier: TableDefinition | undefined, later: TableDefinition): TableDefinition {
  if (earlier === undefined) return later;
  const entries = [earlier, later].flatMap(({ variables }) => Object.entries(variables));
  const variables = Object.fromEntries(new Map(entries.map((entry) => [nameKey(entry[0]), entry])).values());
  const { partial, ...joined } = { ...earlier, ...later, variables };
  return earlier.partial && later.partial ? { ...joined, partial } : joined;
}

/** All the definitions of both. A library of it finds those of `over`, which come last. */
export function overlaid(under: Workload, over: Workload): Workload {
  return DEFINITION_KINDS.reduce((all, kind) => {
    const own = over[`${kind}s`] ?? [];
    const replaced = new Set(own.map(({ name }) => nameKey(name)));
    return {
      ...all,
      [`${kind}s`]: [...(under[`${kind}s`] ?? []).filter(({ name }) => !replaced.has(nameKey(name))), ...own],
    };
  }, over);
}

export function withVariables(
  stream: StreamDefinition,
  variables: Record<string, string> | undefined,
): StreamDefinition {
  return variables ? { ...stream, variables: { ...stream.variables, ...variables } } : stream;
}
