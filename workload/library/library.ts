import { jobControls } from '../definitions/control-schemas.ts';
import type { TableDefinition } from '../definitions/library-schemas.ts';
import type {
  DefinitionKind,
  Definitions,
  JobDefinition,
  StreamDefinition,
  Workload,
} from '../definitions/workload-schema.ts';
import { nameKey } from '../names.ts';
import { withoutWorkstation } from './stream-names.ts';

/** The definitions that streams refer to, by name in any letter case. Each index is made on first use. */
export class Library {
  readonly #indexes = new Map<string, Map<string, unknown>>();
  #defaultTables?: TableDefinition[];

  constructor(readonly workload: Workload) {}

  find<Kind extends DefinitionKind>(kind: Kind, name: string | undefined): Definitions[Kind] | undefined {
    if (name === undefined) return undefined;
    return this.#lookUp(kind, name, () => this.all(kind).map((definition) => [definition.name, definition]));
  }

  all<Kind extends DefinitionKind>(kind: Kind): readonly Definitions[Kind][] {
    return (this.workload[`${kind}s`] ?? []) as Definitions[Kind][];
  }

  get defaultTables(): readonly TableDefinition[] {
    return (this.#defaultTables ??= this.all('table')
      .filter((table) => table.default)
      .sort(byName));
  }

  /** By its alias or its name. WS#NAME also finds a stream of that name that has no alias, and is on WS or anywhere. */
  stream(name: string): StreamDefinition | undefined {
    const aliases = (): [string, StreamDefinition][] =>
      this.all('stream').flatMap((stream) => (stream.alias === undefined ? [] : [[stream.alias, stream]]));
    const found = this.#lookUp('alias', name, aliases) ?? this.find('stream', name);
    if (found || !name.includes('#')) return found;
    const plain = this.find('stream', withoutWorkstation(name));
    if (plain === undefined || plain.alias !== undefined) return undefined;
    const isThere = plain.workstation === undefined || nameKey(name).startsWith(`${nameKey(plain.workstation)}#`);
    return isThere ? plain : undefined;
  }

  /** In composer, a job that is written out in one stream can be used by another, and one with no workstation by all. */
  template(name: string): JobDefinition | undefined {
    return (
      this.find('template', name) ??
      this.#inline(name) ??
      (name.includes('#') ? this.template(withoutWorkstation(name)) : undefined)
    );
  }

  /** Whether a template's name is given to different commands. */
  isContested(name: string): boolean {
    const contested = (): [string, true][] => {
      const commands = new Map<string, string>();
      const all = [...this.all('template').map((job) => [job.name, job] as const), ...this.#written()];
      return all.flatMap(([full, { run, type, with: settings, user }]): [string, true][] => {
        const [command, earlier] = [JSON.stringify([run, type, settings, user]), commands.get(nameKey(full))];
        commands.set(nameKey(full), command);
        return (earlier ?? command) === command ? [] : [[full, true]];
      });
    };
    return this.#lookUp('contested', name, contested) ?? false;
  }

  #written(): [string, JobDefinition][] {
    return this.all('stream')
      .toSorted(byName)
      .flatMap((stream) =>
        stream.jobs.flatMap((job): [string, JobDefinition][] => {
          const { workstation = stream.workstation } = job;
          const full = job.alias ?? (workstation === undefined ? job.name : `${workstation}#${job.name}`);
          return job.uses === undefined ? [[full, workstation ? { ...job, workstation } : job]] : [];
        }),
      );
  }

  #inline(name: string): JobDefinition | undefined {
    const job = this.#lookUp('inline', name, () => this.#written());
    if (job === undefined) return undefined;
    // When it starts is its own stream's business. How it recovers is part of the job, unless that names a sibling.
    const isPortable = typeof job.recovery === 'string' || job.recovery?.job === undefined;
    const keys = Object.entries(job).filter(([key]) => !(key in jobControls) || (key === 'recovery' && isPortable));
    return Object.fromEntries(keys) as JobDefinition;
  }

  #lookUp<Value>(index: string, name: string, entries: () => [string, Value][]): Value | undefined {
    let byKey = this.#indexes.get(index);
    if (byKey === undefined)
      this.#indexes.set(index, (byKey = new Map(entries().map(([key, value]) => [nameKey(key), value]))));
    return byKey.get(nameKey(name)) as Value | undefined;
  }
}

// Files and stores list definitions in different orders, and both must give the same result.
function byName(a: { name: string }, b: { name: string }): number {
  return a.name < b.name ? -1 : 1;
}
