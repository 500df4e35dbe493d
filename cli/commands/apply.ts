import { isDeepStrictEqual } from 'node:util';
import type { ChangeSetView } from '../../controller/work/definitions.ts';
import type { StreamDefinition } from '../../workload/definitions/workload-schema.ts';
import { Problem } from '../../workload/problem.ts';
import { ApiClient, type ClientOptions } from '../client/api-client.ts';
import { print, printJson } from '../terminal/print.ts';
import { table } from '../terminal/table.ts';
import { plural, type Colour } from '../terminal/text.ts';
import { loadWorkload } from '../workload-files.ts';

interface ApplyOptions extends ClientOptions {
  readonly dryRun?: boolean;
  readonly delete?: string[];
  readonly encoding?: string;
}

const COLOURS = { created: 'green', updated: 'yellow', unchanged: 'dim', deleted: 'red' } satisfies Record<
  string,
  Colour
>;

export async function apply(options: ApplyOptions, files: string[]): Promise<void> {
  if (files.length === 0 && options.delete === undefined) {
    throw new Problem('invalid', 'There is nothing to apply.', 'Give one or more workload files, or --delete STREAM.');
  }
  const workload = files.length > 0 ? await loadWorkload(files, options.encoding) : undefined;
  const changeSet = await new ApiClient(options).post<ChangeSetView>('/change-sets', {
    workload,
    delete: options.delete,
    dryRun: options.dryRun,
  });
  if (options.json) {
    printJson(changeSet);
    return;
  }
  const rows = changeSet.changes.map(({ action, name, before, after }) => [
    { text: action, colour: COLOURS[action] },
    name,
    difference(before, after),
  ]);
  print(table(['CHANGE', 'STREAM', 'DETAIL'], rows).join('\n'));
  if (changeSet.dryRun) print('Dry run: nothing was stored.');
  else print(changeSet.id === null ? 'Nothing to change.' : `Stored as change set ${changeSet.id}.`);
}

function difference(before: StreamDefinition | null, after: StreamDefinition | null): string {
  if (before === null || after === null) return plural((before ?? after)?.jobs.length ?? 0, 'job');
  const [old, now] = [partsOf(before), partsOf(after)];
  return [...new Set([...old.keys(), ...now.keys()])]
    .filter((part) => !isDeepStrictEqual(old.get(part), now.get(part)))
    .map((part) => `${part} ${old.has(part) ? (now.has(part) ? 'changed' : 'removed') : 'added'}`)
    .join(', ');
}

function partsOf({ jobs, ...settings }: StreamDefinition): Map<string, unknown> {
  return new Map<string, unknown>([
    ...Object.entries(settings),
    ...jobs.map((job) => [`job ${job.name}`, job] as const),
  ]);
}
