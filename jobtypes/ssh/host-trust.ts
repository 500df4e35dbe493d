import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { errorCode, messageOf } from '../../workload/problem.ts';
import { knownKeys, knownName } from './known-hosts.ts';
import { LoginFailure } from './login-failure.ts';
import { PUBLIC_KEY, type Login } from './login-schema.ts';

export interface HostTrust {
  /** The types of the trusted keys. Undefined for a fingerprint, which does not tell. */
  readonly types?: readonly string[];
  /** Why a key that the server showed is not to be trusted. */
  readonly objection: (key: Buffer) => string | undefined;
}

const CONFIRM = "Confirm that fingerprint with the server's owner";

export function hostTrust({ host, port = 22, hostKey, knownHosts }: Login): HostTrust {
  const name = knownName(host, port);
  const shows = (key: Buffer): string => `${name} showed the ${typeOf(key)} key ${fingerprintOf(key)}`;
  if (hostKey !== undefined) {
    const encoded = PUBLIC_KEY.exec(hostKey.trim())?.[1];
    const pinned = encoded === undefined ? undefined : Buffer.from(encoded, 'base64');
    const wanted = pinned ? fingerprintOf(pinned) : hostKey.trim().replace(/=$/, '');
    return {
      types: pinned && [typeOf(pinned)],
      objection: (key) =>
        fingerprintOf(key) === wanted
          ? undefined
          : `Wrong host key: ${shows(key)}, and "hostKey" is ${wanted}. ${CONFIRM} before you change "hostKey".`,
    };
  }

  const file = knownHosts ?? join(homedir(), '.ssh', 'known_hosts');
  const { trusted, revoked } = knownKeys(readKnownHosts(file, knownHosts !== undefined), host, port);
  return {
    types: trusted.map(typeOf),
    objection(key) {
      if (revoked.some((known) => known.equals(key)))
        return `Revoked host key: ${shows(key)}, which ${file} revokes. The server needs a new key.`;
      if (trusted.some((known) => known.equals(key))) return undefined;
      if (trusted.length > 0)
        return `Wrong host key: ${shows(key)}, and ${file} has another. ${CONFIRM} before you replace the entry.`;
      return `Unknown host key: ${shows(key)}. ${CONFIRM}, then give it as "hostKey", or add the host to ${file}.`;
    },
  };
}

/** A key starts with its type, after four bytes of length. */
export function typeOf(key: Buffer): string {
  return key.length < 4 ? '' : key.toString('latin1', 4, 4 + key.readUInt32BE(0));
}

function fingerprintOf(key: Buffer): string {
  return `SHA256:${createHash('sha256').update(key).digest('base64').replace(/=$/, '')}`;
}

function readKnownHosts(file: string, isNamed: boolean): string {
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    if (!isNamed && errorCode(error) === 'ENOENT') return '';
    const remedy = 'Name a readable file in "knownHosts", or give "hostKey".';
    throw new LoginFailure('untrusted', `Cannot read the known hosts: ${messageOf(error)}. ${remedy}`);
  }
}
