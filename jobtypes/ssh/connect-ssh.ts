import { userInfo } from 'node:os';
import ssh2, { type Client, type ServerHostKeyAlgorithm } from 'ssh2';
import { messageOf } from '../../workload/problem.ts';
import type { Work } from '../worker/work.ts';
import { authenticator } from './credentials.ts';
import { hostTrust, typeOf } from './host-trust.ts';
import { LoginFailure } from './login-failure.ts';
import { addressOf, idleMs, type Login } from './login-schema.ts';

export interface SshConnection {
  readonly client: Client;
  /** Gives the cause, once the connection is gone. */
  readonly broken: Promise<string>;
}

const ALGORITHMS: readonly ServerHostKeyAlgorithm[] = [
  'ssh-ed25519',
  'ecdsa-sha2-nistp256',
  'ecdsa-sha2-nistp384',
  'ecdsa-sha2-nistp521',
  'rsa-sha2-512',
  'rsa-sha2-256',
  'ssh-rsa',
];
// The library gives up one interval after the last of these goes unanswered.
const KEEPALIVES = 3;

/** Logs in, but only to a server whose key is trusted. Throws a LoginFailure. */
export async function connectSsh(login: Login, secret: Work['secret']): Promise<SshConnection> {
  const { types, objection } = hostTrust(login);
  const isKnown = (algorithm: string): number => Number(types?.includes(keyTypeOf(algorithm)) ?? false);
  let algorithms = ALGORITHMS.toSorted((one, other) => isKnown(other) - isKnown(one));
  let firstObjection: string | undefined;
  const hostVerifier = (key: Buffer): boolean => {
    const found = objection(key);
    if (found === undefined) firstObjection = undefined;
    else {
      firstObjection ??= found;
      algorithms = algorithms.filter((algorithm) => keyTypeOf(algorithm) !== typeOf(key));
    }
    return found === undefined;
  };

  for (;;) {
    const offered = algorithms.length;
    try {
      return await open(login, secret, algorithms, hostVerifier);
    } catch (error) {
      if (firstObjection === undefined) throw explain(login, error);
      // A server shows one key per connection, and a fingerprint may be that of any of its keys.
      const mayHaveAnother = types === undefined && algorithms.length > 0 && algorithms.length < offered;
      if (!mayHaveAnother) throw new LoginFailure('untrusted', firstObjection);
    }
  }
}

function open(
  login: Login,
  secret: Work['secret'],
  serverHostKey: ServerHostKeyAlgorithm[],
  hostVerifier: (key: Buffer) => boolean,
): Promise<SshConnection> {
  const { host, port = 22, user: username = userInfo().username } = login;
  const client = new ssh2.Client();
  const broken = new Promise<string>((resolve) => {
    const closed = (): void => resolve('it was closed from the other side');
    client.on('error', (error) => resolve(messageOf(error)));
    client.on('end', closed).on('close', closed);
  });
  return new Promise((resolve, reject) => {
    client.on('ready', () => resolve({ client: client.setNoDelay(true), broken }));
    client.on('error', (error) => {
      reject(error);
      client.destroy();
    });
    client.on('close', () => reject(new Error('the server closed the connection')));
    client.connect({
      ...{ host, port, username, hostVerifier },
      algorithms: { serverHostKey },
      authHandler: authenticator(login, username, secret),
      readyTimeout: idleMs(login),
      keepaliveInterval: Math.ceil(idleMs(login) / (KEEPALIVES + 1)),
      keepaliveCountMax: KEEPALIVES,
    });
  });
}

function keyTypeOf(algorithm: string): string {
  return algorithm.startsWith('rsa-') ? 'ssh-rsa' : algorithm;
}

function explain(login: Login, error: unknown): LoginFailure {
  if (error instanceof LoginFailure) return error;
  if (error instanceof Error && 'level' in error && error.level === 'client-authentication') {
    const remedy = 'Check "user", and the secret that "keySecret" or "passwordSecret" names.';
    return new LoginFailure('refused', `The login to ${addressOf(login)} was refused. ${remedy}`);
  }
  const remedy = 'Check "host" and "port", and that an SSH server runs there.';
  return new LoginFailure('unreachable', `Cannot connect to ${addressOf(login)}: ${messageOf(error)}. ${remedy}`);
}
