import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** In an agent's data folder: how commands with --local reach it. It is new at each start. */
export const LOCAL_ACCESS_FILE = 'local.json';

export const HEALTH_ROUTE = '/health';

export interface LocalAccess {
  readonly socketPath: string;
  readonly token: string;
}

/** On Linux the socket has no file, so that the folder's path can be of any length, and the folder can be copied. */
export function newLocalAccess(folder: string): LocalAccess {
  const [name, token] = [randomBytes(12).toString('hex'), randomBytes(24).toString('hex')];
  if (process.platform === 'win32') return { socketPath: `\\\\.\\pipe\\outrider-${name}`, token };
  return { socketPath: process.platform === 'linux' ? `\0outrider-${name}` : join(folder, 'agent.sock'), token };
}

export function readLocalAccess(folder: string): LocalAccess | undefined {
  try {
    return JSON.parse(readFileSync(join(folder, LOCAL_ACCESS_FILE), 'utf8')) as LocalAccess;
  } catch {
    return undefined;
  }
}
