import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** Installs a build of Node from its npm package into build/, once, and returns the folder with the program. */
export function fetchNode(name, version) {
  const folder = fileURLToPath(new URL(`../build/${name}-${version}`, import.meta.url));
  const programs = `${folder}/node_modules/${name}/bin`;
  if (existsSync(programs)) return programs;
  mkdirSync(folder, { recursive: true });
  writeFileSync(`${folder}/package.json`, '{}');
  // --force, because the package may be for another system.
  execFileSync('npm', ['install', '--force', '--ignore-scripts', '--no-package-lock', `${name}@${version}`], {
    cwd: folder,
    stdio: 'ignore',
  });
  return programs;
}
