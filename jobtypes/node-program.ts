import { createRequire } from 'node:module';
import { join, sep } from 'node:path';
import { builtFile, INSTALL_FOLDER } from '../host/installation.ts';
import type { CommandSetting } from './launcher.ts';

/** The start of a command line that runs one of Outrider's own scripts. A sandbox shows Node and the installation, read-only. */
export function nodeProgram({ bring }: CommandSetting, script: string): string[] {
  // The libraries may lie above the installation, as they do when it is another package's dependency.
  const library = createRequire(import.meta.url).resolve('iconv-lite');
  const libraries = library.slice(0, library.indexOf(`${sep}node_modules${sep}`)) + `${sep}node_modules`;
  for (const path of [libraries, builtFile(''), join(INSTALL_FOLDER, 'package.json')]) bring(path, { inPlace: true });
  return [bring(process.execPath), builtFile(script)];
}
