import { homedir } from 'node:os';
import { join } from 'node:path';
import { PROFILE_FILE } from '../controller-link/profile.ts';

export function profilePath(given: string | undefined): string {
  return [given, process.env.OUTRIDER_PROFILE].find(Boolean) ?? join(defaultControllerFolder(), PROFILE_FILE);
}

export function defaultControllerFolder(): string {
  return process.env.OUTRIDER_DATA ?? join(homedir(), '.outrider');
}
