import type { Variables } from '../definitions/library-schemas.ts';
import { didYouMean, nameKey, quote } from '../names.ts';
import { entryNamed } from './any-case.ts';
import type { TailoringContext } from './context.ts';
import { Fault } from './fault.ts';

const STANDING = ['APPL', 'GLOBAL'];

/** Whether a name in a list of tables is a table's own, rather than APPL, GLOBAL, NOAPPL or NOGLOBAL. */
export function isOwnName(name: string): boolean {
  return !STANDING.includes(nameKey(name).replace(/^NO/, ''));
}

/** The occurrence's table and the global one come last, unless the list places them or leaves them out. */
export function searchOrder(names: readonly string[], context: TailoringContext): Variables[] {
  const keys = names.map(nameKey);
  return [...names, ...STANDING.filter((name) => !keys.includes(`NO${name}`))].map((name) => tableNamed(name, context));
}

export function tableNamed(name: string, { variables, globalTable, tables }: TailoringContext): Variables {
  if (!isOwnName(name)) return { APPL: variables, GLOBAL: globalTable }[nameKey(name)] ?? {};
  const table = entryNamed(tables, name)?.value;
  if (table !== undefined) return table;
  throw new Fault(
    `there is no table ${quote(name)}. ${didYouMean(name, Object.keys(tables ?? {}))}Define it under "tables"`,
  );
}
