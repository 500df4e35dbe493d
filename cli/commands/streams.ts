import type { DefinitionView } from '../../controller/work/definitions.ts';
import { ApiClient, type ClientOptions } from '../client/api-client.ts';
import { localTime } from '../terminal/job-table.ts';
import { print, printJson } from '../terminal/print.ts';
import { table, type Cell } from '../terminal/table.ts';

export async function streams(options: ClientOptions): Promise<void> {
  const found = await new ApiClient(options).list<DefinitionView>('/streams', {}, ({ id }) => id);
  found.sort((a, b) => a.name.localeCompare(b.name));
  if (options.json) printJson(found);
  else if (found.length === 0) print('No stored streams. Store some with: outrider apply FILE');
  else
    print(table(['STREAM', 'JOBS', 'STATUS', 'REVISION', 'CHANGED', 'BY', 'DESCRIPTION'], found.map(cells)).join('\n'));
}

function cells({ name, revision, updatedAt, updatedBy, definition }: DefinitionView): Cell[] {
  return [
    name,
    definition.jobs.length,
    definition.status ?? 'active',
    revision,
    localTime(updatedAt),
    updatedBy,
    definition.description ?? '',
  ];
}
