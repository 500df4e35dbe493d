import type { SignInLinkView } from '../../controller/api/session-routes.ts';
import { ApiClient, type ClientOptions } from '../client/api-client.ts';
import { print, printJson } from '../terminal/print.ts';

export async function consoleLink(options: ClientOptions): Promise<void> {
  const api = new ApiClient(options);
  const { path, expiresAt } = await api.post<SignInLinkView>('/sign-in-links', {});
  const url = api.profile.url.replace(/\/$/, '') + path;
  if (options.json) printJson({ url, expiresAt });
  else print(url);
}
