import type { PromptView } from '../../controller/work/prompts.ts';
import { ApiClient, type ClientOptions } from '../client/api-client.ts';
import { localTime } from '../terminal/job-table.ts';
import { print, printJson } from '../terminal/print.ts';
import { table } from '../terminal/table.ts';

export async function prompts(options: ClientOptions): Promise<void> {
  const found = await new ApiClient(options).get<PromptView[]>('/prompts');
  const rows = found.map(({ id, stream, job, scheduledAt, name, text, reply }) => [
    ...[id, stream, job, localTime(scheduledAt), name],
    reply ? `${text} (answered no)` : text,
  ]);
  if (options.json) printJson(found);
  else
    print(
      rows.length > 0
        ? table(['ID', 'STREAM', 'JOB', 'SCHEDULED', 'NAME', 'QUESTION'], rows).join('\n')
        : 'No open prompts.',
    );
}
