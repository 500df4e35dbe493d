import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The folder with Outrider's package.json. */
export const INSTALL_FOLDER = packageFolder(dirname(fileURLToPath(import.meta.url)));

export const VERSION = (JSON.parse(readFileSync(join(INSTALL_FOLDER, 'package.json'), 'utf8')) as { version: string })
  .version;

function packageFolder(start: string): string {
  return existsSync(join(start, 'package.json')) || dirname(start) === start ? start : packageFolder(dirname(start));
}

/** Has jobprop and param, and ends every job's PATH. */
export const JOB_PATH_FOLDER = join(INSTALL_FOLDER, 'scripts', 'job-path');

/** One of the installation's own programs or assets. A module cannot go by its own place, which bundling changes. */
export function builtFile(path: string): string {
  return join(INSTALL_FOLDER, 'dist', path);
}
