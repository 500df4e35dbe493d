import type { OccurrenceView } from '../../workload/plan/job-view.ts';
import { OCCURRENCE_STATUSES } from '../../workload/plan/status.ts';
import { ApiClient, type ClientOptions } from '../client/api-client.ts';
import { localTime, statusCell } from '../terminal/job-table.ts';
import { print, printJson } from '../terminal/print.ts';
import { table } from '../terminal/table.ts';

interface OccurrencesOptions extends ClientOptions {
  readonly status?: string[];
  readonly stream?: string;
  readonly last?: number;
}

export async function occurrences(options: OccurrencesOptions): Promise<void> {
  const { stream, last, status = last ? OCCURRENCE_STATUSES.filter((one) => one !== 'PLAN') : undefined } = options;
  const found = await new ApiClient(options).list<OccurrenceView>(
    '/occurrences',
    { status, stream },
    ({ id }) => id,
    last,
  );
  const rows = found.map((row) => [
    row.id,
    row.stream,
    statusCell(row.status),
    localTime(row.scheduledAt),
    row.submittedBy,
    row.message ?? row.file ?? (row.late ? 'Late' : ''),
  ]);
  if (options.json) printJson(found);
  else
    print(
      rows.length > 0
        ? table(['ID', 'STREAM', 'STATUS', 'SCHEDULED', 'BY', 'NOTE'], rows).join('\n')
        : 'No occurrences.',
    );
}
