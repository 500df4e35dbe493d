import { Type, type Static } from '@sinclair/typebox';
import { duration, filledText, name, workstation } from '../../workload/definitions/field-schemas.ts';
import { parseDuration } from '../../workload/duration.ts';

const DAY_MS = 86_400_000;

const FINGERPRINT = /^SHA256:[A-Za-z0-9+/]{43}=?$/;
/** Also as ssh-keyscan prints it, after a host's name. */
export const PUBLIC_KEY = /^(?:\S+\s+)??(?:ssh|ecdsa)-\S+\s+(AAAA[A-Za-z0-9+/]+=*)(?:[ \t].*)?$/;

/** The keys that say which server to reach, and as whom. */
export const Login = Type.Object({
  host: Type.String({ pattern: '^[^\\s/@\\u0000]{1,255}$', title: 'a host name or an address' }),
  port: Type.Optional(Type.Integer({ minimum: 1, maximum: 65_535 })),
  user: Type.Optional(name('The account on the server')),
  passwordSecret: Type.Optional(workstation("The name of the password in the agent's secret store")),
  keySecret: Type.Optional(workstation("The name of an SSH private key in the agent's secret store")),
  passphraseSecret: Type.Optional(workstation("The name of that key's passphrase in the agent's secret store")),
  hostKey: Type.Optional(filledText(8192, "The server's SSH key: a SHA256 fingerprint or a public key line")),
  knownHosts: Type.Optional(filledText(4096, 'A known_hosts file on the agent. Default: ~/.ssh/known_hosts')),
  idleTimeout: Type.Optional(duration('How long the server may stay silent. Default: 5m')),
});
export type Login = Static<typeof Login>;

export function checkLogin(login: Login): string | undefined {
  const { host, hostKey, knownHosts, keySecret, passphraseSecret } = login;
  if (/^[^:]+:\d+$|^\[/.test(host)) return '"host" takes a bare name or address; give the port in "port"';
  if (hostKey !== undefined && knownHosts !== undefined) return 'give one of "hostKey" and "knownHosts", not both';
  if (hostKey !== undefined && !FINGERPRINT.test(hostKey.trim()) && !PUBLIC_KEY.test(hostKey.trim()))
    return '"hostKey" must be a fingerprint (SHA256:...) or one public key line (ssh-ed25519 AAAA...)';
  if (passphraseSecret !== undefined && keySecret === undefined) return '"passphraseSecret" needs "keySecret"';
  const idle = idleMs(login);
  return idle === 0 || idle > DAY_MS ? '"idleTimeout" must be more than zero and at most 24h' : undefined;
}

export function adviseSshLogin({ passwordSecret, keySecret }: Login): string | undefined {
  if ((passwordSecret ?? keySecret) !== undefined) return undefined;
  return 'there is nothing to log in with, as keys in ~/.ssh are not used; give "keySecret" or "passwordSecret"';
}

export function secretsOf({ passwordSecret, keySecret, passphraseSecret }: Login): (string | undefined)[] {
  return [passwordSecret, keySecret, passphraseSecret];
}

export function idleMs({ idleTimeout = '5m' }: Login): number {
  return parseDuration(idleTimeout);
}

export function addressOf({ user, host, port }: Login): string {
  const shown = host.includes(':') ? `[${host}]` : host;
  return `${user === undefined ? '' : `${user}@`}${shown}${port === undefined ? '' : `:${port}`}`;
}
