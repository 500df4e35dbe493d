import type { CalendarDefinition } from '../calendar/calendar-schema.ts';
import type { Variables } from '../definitions/library-schemas.ts';
import type { JobDefinition, StreamDefinition } from '../definitions/workload-schema.ts';
import { nameKey } from '../names.ts';
import { referencesOf, withTexts } from './job-texts.ts';
import { parseReference, spliceBraces, spliceCarets } from './references.ts';

/** As much of the site's tables and members as a stream can use. Tables, variables and workstations go by name key. */
export interface Scope {
  readonly tables: Record<string, Variables>;
  readonly defaults: Variables;
  /** The table of each workstation that has one. */
  readonly homes: Record<string, string>;
  /** The table of the run cycle that made the occurrence. */
  readonly cycleTable?: string;
  readonly members?: Record<string, string>;
  readonly calendar?: CalendarDefinition;
}

export type Scoped = Omit<StreamDefinition, 'jobs'> & { readonly scope?: Scope };

/** Where a job's variables are, in the order of search, leaving out the default tables. */
export function tablesFor({ scope, variables = {}, table, workstation }: Scoped, place = workstation): Variables[] {
  const home = scope && own(scope.homes, nameKey(place ?? ''));
  const named = [scope?.cycleTable, table, home].map((name = '') => own(scope?.tables ?? {}, nameKey(name)) ?? {});
  return [byNameKey(variables), ...named];
}

export function valueIn(tables: readonly Variables[], name: string): string | undefined {
  for (const table of tables) {
    const found = own(table, nameKey(name));
    if (found !== undefined) return typeof found === 'string' ? found : found.value;
  }
  return undefined;
}

export function byNameKey(variables: Variables): Variables {
  return Object.fromEntries(Object.entries(variables).map(([name, value]) => [nameKey(name), value]));
}

/** An occurrence's copy of a stream, with the values that tables give. Its agents look up the rest. */
export function withTableValues<Stream extends Scoped & Pick<StreamDefinition, 'jobs'>>(stream: Stream): Stream {
  if (stream.scope === undefined && stream.variables === undefined) return stream;
  const { scope, ...plain } = stream;
  const jobs = stream.jobs.map((job) => jobWithValues(job, stream));
  // Only members are tailored later.
  const outer = jobs.some(({ member }) => member !== undefined) ? stream : (plain as Stream);
  return { ...(stream.substitute ? spliced(outer, stream) : outer), jobs };
}

function jobWithValues(written: JobDefinition, stream: Scoped): JobDefinition {
  const { substitute, envFrom = {}, ...job } = written.substitute ? spliced(written, stream) : written;
  const tables = [...tablesFor(stream, job.workstation), stream.scope?.defaults ?? {}];
  const [env, later] = [new Map(Object.entries(stream.variables ?? {})), new Map<string, string>()];
  for (const [variable, text] of Object.entries(envFrom)) {
    const value = parseReference(text)?.kind === 'table' ? valueIn(tables, text) : undefined;
    if (value === undefined) later.set(variable, text);
    else env.set(variable, value);
  }
  for (const variable of [...later.keys(), ...Object.keys(job.secrets ?? {})]) env.delete(variable);
  const isOpen = substitute && referencesOf({ ...job, substitute }).some(({ kind }) => kind !== 'table');
  return {
    ...job,
    ...(env.size > 0 && { env: { ...Object.fromEntries(env), ...job.env } }),
    ...(later.size > 0 && { envFrom: Object.fromEntries(later) }),
    ...(isOpen && { substitute }),
  };
}

/** ${name} never comes from a default table, where a name such as HOME would reach into every shell script. */
function spliced<Owner extends { workstation?: string }>(owner: Owner, stream: Scoped): Owner {
  const tables = tablesFor(stream, owner.workstation);
  return withTexts(owner, (text) =>
    spliceBraces(
      spliceCarets(text, (name) => valueIn([...tables, stream.scope?.defaults ?? {}], name)),
      ({ kind, name }) => (kind === 'table' ? valueIn(tables, name) : undefined),
    ),
  );
}

export function own<Value>(record: Readonly<Record<string, Value>>, key: string): Value | undefined {
  return Object.hasOwn(record, key) ? record[key] : undefined;
}
