import { isDeepStrictEqual } from 'node:util';
import type { AppliedView } from '../../controller/api/definition-routes.ts';
import type { DefinitionKind, Definitions, Workload } from '../../workload/definitions/workload-schema.ts';
import { Problem } from '../../workload/problem.ts';
import { ApiClient, type ClientOptions } from '../client/api-client.ts';
import { absentWorkstations } from '../client/workstations.ts';
import { print, printJson, remark } from '../terminal/print.ts';
import { table } from '../terminal/table.ts';
import { plural, type Colour } from '../terminal/text.ts';
import { loadWorkload, type FileOptions } from '../workload-files.ts';
import { remarkOnPending } from './pending.ts';

interface ApplyOptions extends ClientOptions, FileOptions {
  readonly dryRun?: boolean;
  readonly delete?: string[];
  readonly deleteWorkstation?: string[];
  readonly deleteCalendar?: string[];
  readonly deleteResource?: string[];
  readonly deleteOther?: { kind: string; name: string }[];
}

type Definition = Definitions[DefinitionKind];

const COLOURS = { created: 'green', updated: 'yellow', unchanged: 'dim', deleted: 'red' } satisfies Record<
  string,
  Colour
>;

export async function apply(options: ApplyOptions, files: string[]): Promise<void> {
  const {
    deleteWorkstation: deleteWorkstations,
    deleteCalendar: deleteCalendars,
    deleteResource: deleteResources,
  } = options;
  const deletions = {
    delete: options.delete,
    deleteWorkstations,
    deleteCalendars,
    deleteResources,
    deleteOthers: options.deleteOther,
  };
  if (files.length === 0 && !Object.values(deletions).some(Boolean)) {
    throw new Problem('invalid', 'There is nothing to apply.', 'Give one or more workload files, or --delete STREAM.');
  }
  const workload = files.length > 0 ? await loadWorkload(files, options, 'stored') : undefined;
  const api = new ApiClient(options);
  const absences = await absentWorkstations(api, workload ? workstationsIn(workload) : []);
  const changeSet = await api.post<AppliedView>('/change-sets', {
    workload,
    ...deletions,
    dryRun: options.dryRun,
  });
  remarkOnPending(changeSet.pending);
  for (const { known, message } of absences) if (!known) remark(`outrider: ${message}`);
  if (options.json) {
    printJson(changeSet);
    return;
  }
  const rows = changeSet.changes.map(({ action, kind, name, before, after }) => [
    { text: action, colour: COLOURS[action] },
    kind,
    name,
    difference(before, after),
  ]);
  print(table(['CHANGE', 'KIND', 'NAME', 'DETAIL'], rows).join('\n'));
  if (changeSet.dryRun) print('Dry run: nothing was stored.');
  else print(changeSet.id === null ? 'Nothing to change.' : `Stored as change set ${changeSet.id}.`);
}

function workstationsIn({ streams, workstations = [] }: Workload): string[] {
  const named = streams.flatMap((stream) => [stream, ...stream.jobs]).map(({ workstation }) => workstation);
  return [...named, ...workstations.flatMap(({ name, alternate }) => [name, alternate])].filter(
    (name) => name !== undefined,
  );
}

function difference(before: Definition | null, after: Definition | null): string {
  const only = after ?? before;
  if (before === null || after === null) return only && 'jobs' in only ? plural(only.jobs.length, 'job') : '';
  const [old, now] = [partsOf(before), partsOf(after)];
  return [...new Set([...old.keys(), ...now.keys()])]
    .filter((part) => !isDeepStrictEqual(old.get(part), now.get(part)))
    .map((part) => `${part} ${old.has(part) ? (now.has(part) ? 'changed' : 'removed') : 'added'}`)
    .join(', ');
}

function partsOf(definition: Definition): Map<string, unknown> {
  const { jobs, ...settings } = { jobs: [], ...definition };
  return new Map<string, unknown>([
    ...Object.entries(settings),
    ...jobs.map((job) => [`job ${job.name}`, job] as const),
  ]);
}
