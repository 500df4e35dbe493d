import { homedir } from 'node:os';
import { join } from 'node:path';
import { defaultControllerFolder } from '../client/profile-path.ts';

export { defaultControllerFolder };

export function defaultAgentFolder(): string {
  return process.env.OUTRIDER_AGENT_DATA ?? join(homedir(), '.outrider-agent');
}

/** Where this user may have credentials that no sandbox is to show. */
export function ownFolders(): string[] {
  const { OUTRIDER_PROFILE: profile } = process.env;
  return [defaultControllerFolder(), defaultAgentFolder(), ...(profile ? [profile] : [])];
}
