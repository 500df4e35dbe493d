import type { TokenView } from '../../controller/access/tokens.ts';
import type { NewTokenView } from '../../controller/api/token-routes.ts';
import { ApiClient, route, type ClientOptions } from '../client/api-client.ts';
import { localTime } from '../terminal/job-table.ts';
import { print, printJson } from '../terminal/print.ts';
import { table } from '../terminal/table.ts';

export async function createToken(
  options: ClientOptions & { role: string; name?: string; expires?: string },
): Promise<void> {
  const { role, name, expires } = options;
  const api = new ApiClient(options);
  const created = await api.post<NewTokenView>('/tokens', { role, name, expires });
  if (options.json) printJson({ ...created, url: api.profile.url, ca: api.profile.ca });
  else print(created.token);
}

export async function listTokens(options: ClientOptions): Promise<void> {
  const tokens = await new ApiClient(options).get<TokenView[]>('/tokens');
  const rows = tokens.map(({ id, role, name, createdAt, createdBy, expiresAt, used }) => [
    id,
    role,
    name,
    localTime(createdAt),
    createdBy,
    used ? 'used' : (localTime(expiresAt) ?? 'never'),
  ]);
  if (options.json) printJson(tokens);
  else print(table(['ID', 'ROLE', 'NAME', 'CREATED', 'BY', 'EXPIRES'], rows).join('\n'));
}

export async function revokeToken(options: ClientOptions, id: string): Promise<void> {
  const revoked = await new ApiClient(options).delete<TokenView>(route`/tokens/${id}`);
  if (options.json) printJson(revoked);
  else print(`Revoked the ${revoked.role} token ${revoked.id}.`);
}
