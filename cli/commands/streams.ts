import { stringify } from 'yaml';
import type { DefinitionView } from '../../controller/store/definition-queries.ts';
import type { OccurrenceView } from '../../workload/plan/job-view.ts';
import { ApiClient, route, type ClientOptions } from '../client/api-client.ts';
import { localTime } from '../terminal/job-table.ts';
import { print, printJson } from '../terminal/print.ts';
import { table, type Cell } from '../terminal/table.ts';

type StoredStream = DefinitionView<'stream'>;

export async function streams(options: ClientOptions, name: string | undefined): Promise<void> {
  const api = new ApiClient(options);
  const found =
    name === undefined
      ? await api.list<StoredStream>('/streams', {}, ({ id }) => id)
      : [await api.get<StoredStream>(route`/streams/${name}`)];
  found.sort((a, b) => a.name.localeCompare(b.name));
  if (options.json) printJson(found);
  else if (name !== undefined) process.stdout.write(stringify({ streams: found.map(({ definition }) => definition) }));
  else if (found.length === 0) print('No stored streams. Store some with: outrider apply FILE');
  else {
    const next = await nextRuns(api);
    print(
      table(
        ['STREAM', 'JOBS', 'STATUS', 'NEXT RUN', 'REVISION', 'CHANGED', 'BY', 'DESCRIPTION'],
        found.map((stream) => cells(stream, next)),
      ).join('\n'),
    );
  }
}

async function nextRuns(api: ApiClient): Promise<Map<string, string>> {
  const planned = await api.list<OccurrenceView>('/occurrences', { status: 'PLAN' }, ({ id }) => id);
  return new Map(planned.reverse().map(({ stream, scheduledAt }) => [stream, scheduledAt]));
}

function cells({ name, revision, updatedAt, updatedBy, definition }: StoredStream, next: Map<string, string>): Cell[] {
  const { jobs, runCycles, triggers, status = 'active', description = '' } = definition;
  return [
    name,
    jobs.length,
    status,
    localTime(next.get(name) ?? null) ?? (runCycles ? 'none within 3 days' : triggers ? 'on a file' : 'on request'),
    revision,
    localTime(updatedAt),
    updatedBy,
    description,
  ];
}
