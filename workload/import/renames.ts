import type { WorkloadDocument } from '../definitions/workload-schema.ts';
import { nameKey } from '../names.ts';

/** From --map OLD=NEW, for workstations and users alike. */
export class Renames {
  readonly #names: Map<string, string>;
  readonly #unused: Map<string, string>;

  constructor(pairs: Readonly<Record<string, string>>) {
    this.#names = new Map(Object.entries(pairs).map(([old, next]) => [nameKey(old), next]));
    this.#unused = new Map(Object.keys(pairs).map((old) => [nameKey(old), old]));
  }

  /** The old names that nothing has had. */
  get unused(): string[] {
    return [...this.#unused.values()];
  }

  of(name: string): string {
    this.#unused.delete(nameKey(name));
    return this.#names.get(nameKey(name)) ?? name;
  }

  /** Where several workstations become one, LNX1#EOD and LNX2#EOD must still be told apart, and so stay as they are. */
  ofFullName(name: string): string {
    const at = name.indexOf('#');
    const next = at > 0 ? this.#names.get(nameKey(name.slice(0, at))) : undefined;
    const isAlone = next && [...this.#names.values()].filter((other) => nameKey(other) === nameKey(next)).length === 1;
    return isAlone ? this.of(name.slice(0, at)) + name.slice(at) : name;
  }
}

const RENAMED = ['workstation', 'alternate', 'user'];
const FULL_NAMES = ['name', 'alias', 'uses', 'stream', 'follows', 'needs', 'of'];
// These hold users' own keys, or another system's users.
const UNTOUCHED = [
  'with',
  'env',
  'envFrom',
  'secrets',
  'fields',
  'kept',
  'variables',
  'conditions',
  'tables',
  'others',
];

/** Changes where and as whom things run. */
export function renamed(document: WorkloadDocument, renames: Renames): WorkloadDocument {
  const walk = (value: unknown, key: string): unknown => {
    if (UNTOUCHED.includes(key)) return value;
    if (typeof value === 'string' && FULL_NAMES.includes(key)) return renames.ofFullName(value);
    if (typeof value === 'string')
      return RENAMED.includes(key) ? renames.of(value) : key === 'member' ? inMember(value) : value;
    if (Array.isArray(value)) return value.map((item) => walk(item, key));
    if (typeof value !== 'object' || value === null) return value;
    return Object.fromEntries(Object.entries(value).map(([inner, one]) => [inner, walk(one, inner)]));
  };
  const inMember = (text: string): string =>
    /\bJOBTYPE\s*\(/i.test(text)
      ? text
      : text.replace(/(?<=\bJOBUSR ?\('?)[^()'\n]{1,256}(?='?\))/gi, (user) => renames.of(user));
  const result = walk(document, '') as WorkloadDocument;
  // The definition of a workstation that others are mapped to is its own.
  const named = (result.workstations ?? []).map((one) => ({ ...one, name: renames.of(one.name), was: one.name }));
  const byName = new Map(
    [...named.filter(({ name, was }) => name !== was), ...named.filter(({ name, was }) => name === was)].map(
      ({ was, ...one }) => [nameKey(one.name), one],
    ),
  );
  return result.workstations ? { ...result, workstations: [...byName.values()] } : result;
}
