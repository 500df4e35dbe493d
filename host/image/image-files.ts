import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { INSTALL_FOLDER } from '../installation.ts';

export interface ImageFile {
  /** With forward slashes. */
  readonly name: string;
  readonly bytes: Buffer;
  readonly isProgram: boolean;
}

export const RUNTIME_NAMES = ['node', 'node.exe'];
// The outrider command has these bundled in, and no other program uses them. Only their licences are needed.
const BUNDLED_ONLY = ['@fastify/swagger', '@peculiar/x509', 'fastify', 'kysely', 'nodemailer', 'reflect-metadata'];
const OWN = [
  'package.json',
  'LICENSE',
  'dist',
  'examples',
  'licences',
  'scripts/job-path',
  'scripts/twsinst',
  'scripts/twsinst.cmd',
  'scripts/twsinst.vbs',
];
const LICENCE = /^licen[cs]e/i;
const NOT_RUN = /(^|\/)\.|^(tests?|docs?|examples?|benchmarks?)\/|\.(map|[cm]?ts|md)$/;

/** An agent with the libraries that it needs, taken from this installation. `runtime` is a Node program to include. */
export function imageFiles(runtime?: string): ImageFile[] {
  const sources = new Map<string, string>();
  for (const path of OWN.flatMap((name) => filesUnder(join(INSTALL_FOLDER, name))))
    sources.set(nameOf(INSTALL_FOLDER, path), path);
  for (const name of sources.keys()) if (/^dist\/(\.tsbuildinfo|console\/)/.test(name)) sources.delete(name);
  // Where people look for it.
  for (const [name, path] of [...sources])
    if (name.startsWith('scripts/twsinst')) sources.set(name.slice('scripts/'.length), path);
  const needed = libraries(BUNDLED_ONLY);
  const folders = new Set(needed.values());
  // An installation that came from an image has those licences already, and not their libraries.
  for (const [place, folder] of existsSync(join(INSTALL_FOLDER, 'licences')) ? [] : libraries([])) {
    const licence = folders.has(folder) ? undefined : readdirSync(folder).find((name) => LICENCE.test(name));
    if (licence) sources.set(`licences/${place.replaceAll('node_modules/', '')}.txt`, join(folder, licence));
  }
  for (const [place, folder] of needed) {
    for (const path of filesUnder(folder)) {
      const name = nameOf(folder, path);
      if (!NOT_RUN.test(name) || LICENCE.test(name)) sources.set(`${place}/${name}`, path);
    }
  }
  if (runtime !== undefined) sources.set(runtime.endsWith('.exe') ? 'node.exe' : 'node', runtime);
  return [...sources]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, path]) => ({
      name,
      bytes: readFileSync(path),
      isProgram: /^(node|(scripts\/)?twsinst|dist\/cli\/\w+\.js|examples\/jobmanrc|scripts\/job-path\/\w+)$/.test(name),
    }));
}

/** From each library's place in the image to its folder. A second version of one goes inside the library that needs it. */
function libraries(leftOut: readonly string[]): Map<string, string> {
  const placed = new Map<string, string>();
  const queue = [{ place: '', folder: INSTALL_FOLDER }];
  for (const { place, folder } of queue) {
    const { dependencies = {} } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as {
      dependencies?: object;
    };
    for (const name of Object.keys(dependencies).filter((one) => place !== '' || !leftOut.includes(one))) {
      if (name.startsWith('@types/')) continue;
      const [found, top] = [installed(name, folder), `node_modules/${name}`];
      const where = (placed.get(top) ?? found) === found ? top : `${place}/${top}`;
      if (!placed.has(where)) queue.push({ place: where, folder: found });
      placed.set(where, found);
    }
  }
  return placed;
}

function installed(name: string, from: string): string {
  const folder = join(from, 'node_modules', name);
  if (existsSync(folder)) return realpathSync(folder);
  if (dirname(from) === from) throw new Error(`The library ${name} is not installed`);
  return installed(name, dirname(from));
}

function filesUnder(path: string): string[] {
  try {
    return readdirSync(path).flatMap((name) => (name === 'node_modules' ? [] : filesUnder(join(path, name))));
  } catch {
    return existsSync(path) ? [path] : [];
  }
}

function nameOf(folder: string, path: string): string {
  return relative(folder, path).replaceAll(sep, '/');
}
