import { join } from 'node:path';
import { PROFILE_FILE, readProfile, type Profile } from '../../controller-link/profile.ts';
import { readIfPresent, writeDurably } from '../../host/durable-file.ts';
import type { Engine } from '../engine/engine.ts';
import { createToken, findToken } from './tokens.ts';

/** Writes the profile of the data folder's owner, and returns its path. */
export async function writeOwnerProfile(
  folder: string,
  reach: Omit<Profile, 'token'>,
  tokenAfter: (earlier: string | undefined) => Promise<string>,
): Promise<string> {
  const path = join(folder, PROFILE_FILE);
  const token = await tokenAfter(earlierToken(path));
  const text = `${JSON.stringify({ url: reach.url, token, ca: reach.ca } satisfies Profile, undefined, 2)}\n`;
  if (text !== readIfPresent(path)) writeDurably(path, text);
  return path;
}

/** The owner's admin token lasts from start to start unless it is revoked. */
export async function ownerToken(engine: Engine, earlier: string | undefined): Promise<string> {
  if (earlier !== undefined && (await findToken(engine.store, earlier))?.role === 'admin') return earlier;
  return (await engine.run((turn) => createToken(turn, { role: 'admin', name: 'owner' }, 'controller'))).secret;
}

function earlierToken(path: string): string | undefined {
  try {
    return readProfile(path).token;
  } catch {
    return undefined;
  }
}
