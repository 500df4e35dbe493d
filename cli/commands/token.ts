import { controllerUrl, Endpoint } from '../../controller-link/http/endpoint.ts';
import { isLoopback, trustIn } from '../../controller-link/http/trust.ts';
import { installLine, type Installation } from '../../controller-link/install-line.ts';
import { IMAGE_ROUTE } from '../../controller-link/routes.ts';
import type { TokenView } from '../../controller/access/tokens.ts';
import type { NewTokenView } from '../../controller/api/token-routes.ts';
import { Problem } from '../../workload/problem.ts';
import { ApiClient, route, type ClientOptions } from '../client/api-client.ts';
import { localTime } from '../terminal/job-table.ts';
import { print, printJson, remark } from '../terminal/print.ts';
import { table } from '../terminal/table.ts';

export async function createToken(
  options: ClientOptions & {
    role: string;
    name?: string;
    expires?: string;
    install?: boolean;
    uname?: string;
    url?: string;
  },
): Promise<void> {
  const { role, name, expires } = options;
  const api = new ApiClient(options);
  if (options.install && role !== 'agent')
    throw new Problem('invalid', '--install is for a join token.', 'Give --role agent.');
  const created = await api.post<NewTokenView>('/tokens', { role, name, expires });
  const install = options.install
    ? await lineFor(api, {
        url: controllerUrl(options.url ?? api.profile.url),
        token: created.token,
        name,
        user: options.uname,
      })
    : undefined;
  if (options.json) printJson({ ...created, url: api.profile.url, ca: api.profile.ca, install });
  else print(install ?? created.token);
}

async function lineFor(api: ApiClient, host: Omit<Installation, 'sha256'>): Promise<string> {
  if (isLoopback(new URL(host.url).hostname))
    remark(`outrider: ${host.url} works on this host only. For another, give --url.`);
  const endpoint = new Endpoint(api.profile.url, trustIn(api.profile.ca), 'except-loopback');
  const checksum = await endpoint.bytes({ path: `${IMAGE_ROUTE}.sha256` }, 1000).finally(() => endpoint.close());
  return installLine({ ...host, sha256: checksum.toString().slice(0, 64).replace(/\W/g, '') });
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
