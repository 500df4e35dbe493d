import { spawnSync } from 'node:child_process';

/** Where a command is on PATH, if it is. */
export function pathOf(command) {
  return spawnSync('sh', ['-c', 'command -v "$0"', command], { encoding: 'utf8' }).stdout.trim() || undefined;
}
