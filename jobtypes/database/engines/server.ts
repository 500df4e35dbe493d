import { userInfo } from 'node:os';
import { messageOf } from '../../../workload/problem.ts';
import { readTlsFiles, type TlsFiles } from '../../worker/tls-files.ts';
import type { DatabaseSettings } from '../database-schema.ts';

export interface Server {
  readonly host: string;
  readonly port: number;
  readonly user: string;
  readonly tls?: TlsFiles & { readonly rejectUnauthorized: boolean };
}

export const CONNECT_MS = 30_000;
/** Under the idle limits of common firewalls, which would cut the connection of a long statement. */
export const KEEP_ALIVE_MS = 30_000;
const ON_THIS_HOST = /^(?:localhost$|127(?:\.[0-9]+){3}$|::1$|\/)/i;

export function serverOf(settings: DatabaseSettings, usualPort: number): Server {
  const { host = 'localhost', port = usualPort, user = userInfo().username, ca, cert } = settings;
  const { tls = ON_THIS_HOST.test(host) && (ca ?? cert) === undefined ? 'off' : 'verify' } = settings;
  if (tls === 'off') return { host, port, user };
  return { host, port, user, tls: { ...readTlsFiles(settings), rejectUnauthorized: tls === 'verify' } };
}

export function connectFailure({ host, port, user }: Server, cause: unknown): Error {
  const message = messageOf(cause).replace(/\.$/, '');
  let remedy = 'Check "host", "port" and "database", and that the server is up.';
  if (/password|access denied/i.test(message)) remedy = 'Check "user" and "passwordSecret".';
  else if (/certificate|ssl|tls|secure|encrypt/i.test(message))
    remedy = 'Check "tls", which is verify, require or off, and "ca".';
  return new Error(`Cannot connect to ${host}:${port} as ${user}: ${message}. ${remedy}`, { cause });
}
