import type { Workload, WorkloadDocument } from '../definitions/workload-schema.ts';
import { nameKey } from '../names.ts';

/** From --map OLD=NEW. A workstation matches in any letter case, and a user exactly. */
export class Renames {
  readonly #names: Map<string, string>;
  readonly #unused: Map<string, string>;

  /**
   * A full name such as LNX1#EOD says which stream is meant, so it changes only with `inFull`, for a copy that is written
   * out. Changed on its way to a controller, it would be stored beside the original, and both would run.
   */
  constructor(
    private readonly pairs: Readonly<Record<string, string>>,
    private readonly inFull = false,
  ) {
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

  ofUser(name: string): string {
    return Object.hasOwn(this.pairs, name) ? this.of(name) : name;
  }

  /** Where several workstations become one, LNX1#EOD and LNX2#EOD must still be told apart, and so stay as they are. */
  ofFullName(name: string): string {
    const at = name.indexOf('#');
    const next = at > 0 && this.inFull ? this.#names.get(nameKey(name.slice(0, at))) : undefined;
    const isAlone = next && [...this.#names.values()].filter((other) => nameKey(other) === nameKey(next)).length === 1;
    return isAlone ? this.of(name.slice(0, at)) + name.slice(at) : name;
  }
}

const RENAMED = ['workstation', 'alternate'];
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
    if (typeof value === 'string' && key === 'user') return renames.ofUser(value);
    if (typeof value === 'string')
      return RENAMED.includes(key) ? renames.of(value) : key === 'member' ? inMember(value) : value;
    if (Array.isArray(value)) return value.map((item) => walk(item, key));
    if (typeof value !== 'object' || value === null) return value;
    return Object.fromEntries(Object.entries(value).map(([inner, one]) => [inner, walk(one, inner)]));
  };
  const inMember = (text: string): string =>
    /\bJOBTYPE\s*\(/i.test(text)
      ? text
      : text.replace(/(?<=\bJOBUSR ?\('?)[^()'\n]{1,256}(?='?\))/gi, (user) => renames.ofUser(user));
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

/** A logon that is a variable has its user in a table, which may be in another file. */
export function withRenamedLogons(workload: Workload, renames: Renames): Workload {
  const jobs = [...(workload.templates ?? []), ...workload.streams.flatMap((stream) => stream.jobs)];
  const logons = new Set(jobs.flatMap(({ user = '' }) => /^(?:\^|\$\{)(.+)[\^}]$/.exec(user)?.[1] ?? []).map(nameKey));
  const tables = workload.tables?.map((table) => {
    const entries = Object.entries(table.variables).map(
      ([name, value]) =>
        [name, logons.has(nameKey(name)) && typeof value === 'string' ? renames.ofUser(value) : value] as const,
    );
    return { ...table, variables: Object.fromEntries(entries) };
  });
  return tables ? { ...workload, tables } : workload;
}
