import { createHmac } from 'node:crypto';
import { matchesWildcards } from './wildcards.ts';

export interface KnownKeys {
  readonly trusted: Buffer[];
  readonly revoked: Buffer[];
}

/** The keys that a file in OpenSSH's format has for a host. Certificate authorities are passed over. */
export function knownKeys(file: string, host: string, port: number): KnownKeys {
  const name = knownName(host, port);
  const keys: KnownKeys = { trusted: [], revoked: [] };
  for (const line of file.split('\n')) {
    const fields = line.trim().split(/\s+/);
    const marker = fields[0]?.startsWith('@') ? fields.shift() : undefined;
    const [hosts = '', , key] = fields;
    if (key === undefined || hosts.startsWith('#')) continue;
    // A key that is revoked for a host is so on each of its ports.
    if (marker === '@revoked' && (covers(hosts, name) || covers(hosts, host.toLowerCase())))
      keys.revoked.push(Buffer.from(key, 'base64'));
    if (marker === undefined && covers(hosts, name)) keys.trusted.push(Buffer.from(key, 'base64'));
  }
  return keys;
}

export function knownName(host: string, port: number): string {
  return (port === 22 ? host : `[${host}]:${port}`).toLowerCase();
}

function covers(hosts: string, name: string): boolean {
  if (hosts.startsWith('|1|')) {
    const [salt = '', hash] = hosts.slice(3).split('|');
    return createHmac('sha1', Buffer.from(salt, 'base64')).update(name).digest('base64') === hash;
  }
  const patterns = hosts.toLowerCase().split(',');
  const matching = patterns.filter((pattern) => matchesWildcards(pattern.replace(/^!/, ''), name));
  return matching.length > 0 && !matching.some((pattern) => pattern.startsWith('!'));
}
