import type { Path } from '../definitions/finding.ts';
import type { TableDefinition, Variables } from '../definitions/library-schemas.ts';
import type { JobDefinition, StreamDefinition } from '../definitions/workload-schema.ts';
import { nameKey, quote } from '../names.ts';
import { referencesOf, textsOf } from '../variables/job-texts.ts';
import { caretNames, braceReferences, parseReference } from '../variables/references.ts';
import { byNameKey, own, tablesFor, valueIn, type Scope, type Scoped } from '../variables/scope.ts';
import { needsOfMembers } from './link-members.ts';
import type { LinkedStream } from './link.ts';
import type { Linking } from './linking.ts';

const keyed = new WeakMap<TableDefinition, Variables>();

/** Attaches the variables that a stream's jobs name, and has each job keep the properties that others ask it for. */
export function linkVariables(written: StreamDefinition, linking: Linking): LinkedStream {
  const { library } = linking;
  const named = [written, ...(written.runCycles ?? [])].flatMap(({ table }, index) => {
    const path = index === 0 ? ['table'] : ['runCycles', index - 1, 'table'];
    if (table !== undefined && !library.find('table', table)) linking.missing(path, 'table', table);
    return table ?? [];
  });
  const { envFrom, ...stream } = written;
  const jobs = stream.jobs.map((job) => (envFrom ? { ...job, envFrom: { ...envFrom, ...job.envFrom } } : job));
  if (!stream.substitute && !jobs.some((job) => job.substitute ?? job.envFrom ?? job.member)) return written;

  const homes = [stream, ...jobs].flatMap(({ workstation }) => {
    const { name = '', table } = library.find('workstation', workstation) ?? {};
    return table === undefined ? [] : [[nameKey(name), table] as const];
  });
  const forMembers = needsOfMembers({ ...stream, jobs }, linking);
  // A member can build a variable's name as it goes, so it gets whole tables.
  const wanted = forMembers ? undefined : new Set([stream, ...jobs].flatMap(tableNamesIn).map(nameKey));
  const tables = [
    ...new Set([...named, ...homes.map(([, table]) => table), ...(forMembers?.tables ?? [])].map(nameKey)),
  ];
  const scope: Scope = {
    tables: Object.fromEntries(
      tables
        .flatMap((key) => library.find('table', key) ?? [])
        .map((table) => [nameKey(table.name), partOf(table, wanted)]),
    ),
    defaults: Object.fromEntries(library.defaultTables.flatMap((table) => Object.entries(partOf(table, wanted)))),
    homes: Object.fromEntries(homes),
    ...(forMembers && { members: forMembers.members, calendar: forMembers.calendar }),
  };
  const scoped = { ...stream, scope };
  checkNames(stream, [], scoped, linking);
  for (const [index, job] of jobs.entries()) checkNames(job, ['jobs', index], scoped, linking);
  return { ...scoped, jobs: withPublishers(jobs, linking) };
}

function tableNamesIn(owner: Pick<JobDefinition, 'substitute' | 'envFrom'>): string[] {
  const texts = owner.substitute ? textsOf(owner) : [];
  return [
    ...texts.flatMap(caretNames),
    ...texts.flatMap(braceReferences).map(({ name }) => name),
    ...Object.values(owner.envFrom ?? {}),
  ];
}

function partOf(table: TableDefinition, wanted: ReadonlySet<string> | undefined): Variables {
  const all = keyed.get(table) ?? byNameKey(table.variables);
  keyed.set(table, all);
  if (wanted === undefined) return all;
  return Object.fromEntries([...wanted].flatMap((key) => (own(all, key) === undefined ? [] : [[key, all[key] ?? '']])));
}

function checkNames(
  owner: Partial<JobDefinition>,
  path: Path,
  stream: Scoped & { scope: Scope },
  linking: Linking,
): void {
  const ofCycles = (stream.runCycles ?? []).map(({ table = '' }) => own(stream.scope.tables, nameKey(table)) ?? {});
  const tables = [...tablesFor(stream, owner.workstation), ...ofCycles, stream.scope.defaults];
  for (const name of new Set(owner.substitute ? textsOf(owner).flatMap(caretNames) : [])) {
    if (valueIn(tables, name) === undefined)
      linking.warn(path, `no table here has the variable ${quote(name)}; while none has, ^${name}^ stays in the text`);
  }
  for (const text of owner.substitute ? textsOf(owner) : []) {
    const names = new Set(
      braceReferences(text).flatMap(({ kind, name }) =>
        kind === 'table' && valueIn(tables.slice(0, -1), name) !== undefined ? name : [],
      ),
    );
    for (const name of [...names].filter((one) => text.includes(`${one}=`)))
      linking.warn(
        path,
        `\${${name}} gets a table's value, not the one that the script sets; for that, write $${name}`,
      );
  }
  for (const [variable, text] of Object.entries(owner.envFrom ?? {})) {
    if (parseReference(text)?.kind === 'table' && valueIn(tables, text) === undefined)
      linking.missing([...path, 'envFrom', variable], 'table', text, 'variable');
  }
}

function withPublishers(jobs: JobDefinition[], linking: Linking): JobDefinition[] {
  const asked = new Map(jobs.map(({ name }) => [nameKey(name), new Set<string>()]));
  for (const [index, job] of jobs.entries()) {
    for (const reference of referencesOf(job)) {
      if (reference.kind !== 'job') continue;
      if (!asked.get(nameKey(reference.job))?.add(reference.name))
        linking.error(['jobs', index], `it asks for a property of ${quote(reference.job)}, which is not in its stream`);
    }
  }
  return jobs.map((job) => {
    const names = [...(asked.get(nameKey(job.name)) ?? [])];
    return names.length > 0 ? { ...job, publishes: [...new Set([...(job.publishes ?? []), ...names])] } : job;
  });
}
