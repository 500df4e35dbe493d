import type { ControllerView } from '../../controller/api/cluster-routes.ts';
import { ApiClient, type ClientOptions } from '../client/api-client.ts';
import { localTime } from '../terminal/job-table.ts';
import { print, printJson } from '../terminal/print.ts';
import { table, type Cell } from '../terminal/table.ts';

export async function controllers(options: ClientOptions): Promise<void> {
  const found = await new ApiClient(options).get<ControllerView[]>('/controllers');
  if (options.json) printJson(found);
  else if (found.length === 0) print('This controller has an embedded store, and is not one of a cluster.');
  else print(...table(['URL', 'ROLE', 'HOST', 'VERSION', 'STARTED'], found.map(cells)));
}

function cells({ url, leader, host, version, startedAt }: ControllerView): Cell[] {
  return [url, leader ? 'leader' : 'follower', host, version, localTime(startedAt)];
}
