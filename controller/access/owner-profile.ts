import { join } from 'node:path';
import { PROFILE_FILE, readProfile, type Profile } from '../../controller-link/profile.ts';
import { readIfPresent, writeDurably } from '../../host/durable-file.ts';
import type { Engine } from '../engine/engine.ts';
import { createToken, findToken } from './tokens.ts';

/** Writes the profile of the data folder's owner. Its admin token lasts from start to start unless it is revoked. */
export async function writeOwnerProfile(
  folder: string,
  engine: Engine,
  reach: Omit<Profile, 'token'>,
): Promise<string> {
  const path = join(folder, PROFILE_FILE);
  let token = earlierToken(path);
  if (token === undefined || (await findToken(engine.store, token))?.role !== 'admin') {
    token = (await engine.run((turn) => createToken(turn, { role: 'admin', name: 'owner' }, 'controller'))).secret;
  }
  const text = `${JSON.stringify({ url: reach.url, token, ca: reach.ca } satisfies Profile, undefined, 2)}\n`;
  if (text !== readIfPresent(path)) writeDurably(path, text);
  return path;
}

function earlierToken(path: string): string | undefined {
  try {
    return readProfile(path).token;
  } catch {
    return undefined;
  }
}
