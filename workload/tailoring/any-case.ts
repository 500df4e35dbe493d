import { nameKey } from '../names.ts';

const spellings = new WeakMap<object, Map<string, string>>();

/** An own entry by its exact name, or else by that name in another letter case. */
export function entryNamed<Value>(
  record: Readonly<Record<string, Value>> | undefined,
  name: string,
): { name: string; value: Value } | undefined {
  if (record === undefined) return undefined;
  const key = Object.hasOwn(record, name) ? name : spellingsIn(record).get(nameKey(name));
  const value = key === undefined ? undefined : record[key];
  return key === undefined || value === undefined ? undefined : { name: key, value };
}

function spellingsIn(record: object): Map<string, string> {
  const known = spellings.get(record) ?? new Map(Object.keys(record).map((key) => [nameKey(key), key]));
  spellings.set(record, known);
  return known;
}
