import { homedir } from 'node:os';
import { join } from 'node:path';

export function defaultControllerFolder(): string {
  return process.env.OUTRIDER_DATA ?? join(homedir(), '.outrider');
}

export function defaultAgentFolder(): string {
  return join(homedir(), '.outrider-agent');
}
