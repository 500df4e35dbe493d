import type { ResourceView, SettingView } from '../../controller/api/setting-routes.ts';
import { nameKey } from '../../workload/names.ts';
import { Problem } from '../../workload/problem.ts';
import { ApiClient, route, type ClientOptions } from '../client/api-client.ts';
import { print, printJson } from '../terminal/print.ts';
import { table } from '../terminal/table.ts';
import { remarkOnPending } from './pending.ts';

interface SetOptions extends ClientOptions {
  readonly quantity?: number;
  readonly available?: boolean;
  readonly unavailable?: boolean;
}

export async function resources(options: ClientOptions): Promise<void> {
  const found = await new ApiClient(options).get<ResourceView[]>('/resource-states');
  if (options.json) printJson(found);
  else print(found.length > 0 ? resourceTable(found) : 'No resources. Define some with: outrider apply FILE');
}

export function set(options: SetOptions, name: string): Promise<void> {
  const { quantity, available = options.unavailable ? false : undefined } = options;
  if ((quantity ?? available) === undefined)
    throw new Problem('invalid', 'There is nothing to set.', 'Give --quantity, --available or --unavailable.');
  return change(options, name, 'set', { quantity, available });
}

export function reset(options: ClientOptions, name: string): Promise<void> {
  return change(options, name, 'reset');
}

async function change(options: ClientOptions, name: string, command: string, body?: object): Promise<void> {
  const api = new ApiClient(options);
  const { pending } = await api.post<SettingView>(route`/resources/${name}/${command}`, body);
  remarkOnPending(pending);
  const changed = (await api.get<ResourceView[]>('/resource-states')).filter(
    (one) => nameKey(one.name) === nameKey(name),
  );
  if (options.json) printJson({ ...changed[0], pending });
  else print(resourceTable(changed));
}

function resourceTable(found: readonly ResourceView[]): string {
  const rows = found.map(({ name, inUse, quantity, available, workstation, overridden }) => [
    ...[name, `${inUse}/${quantity}`, available ? 'yes' : 'no', workstation],
    overridden ? 'set by an operator' : '',
  ]);
  return table(['RESOURCE', 'IN USE', 'AVAILABLE', 'WORKSTATION', 'NOTE'], rows).join('\n');
}
