import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Sandboxing } from '../launcher.ts';
import { denial, type GrantSet } from '../sandbox/grants.ts';
import type { Located } from '../sandbox/locate.ts';

/** A job's grants as Deno's flags. */
export function permissionFlags({ grants, temporary }: Sandboxing, cwd: string): string[] {
  const flags = (verb: string, { read, write, net, env, run }: GrantSet, extra: readonly string[] = []): string[] => [
    ...flag(`${verb}-read`, [...spellings(read, cwd), ...extra]),
    ...flag(`${verb}-write`, [...spellings(write, cwd), ...extra]),
    ...flag(`${verb}-net`, net),
    ...flag(`${verb}-import`, net),
    ...flag(`${verb}-env`, env),
    ...flag(
      `${verb}-run`,
      run === 'any' ? ['*'] : (run ?? []).filter((one) => one.isExecutable).map(({ written }) => written),
    ),
  ];
  // Deno lets a program be imported from a few public hosts unless it is told otherwise.
  return [
    ...flags('allow', grants, [temporary]),
    ...flags('deny', grants.deny),
    ...(grants.net.length > 0 ? [] : ['--no-remote']),
  ];
}

/** Deno checks no permission for a static import. This import map sends those of files that are not granted nowhere. */
export function importMap({ grants, temporary }: Sandboxing, main: string): string {
  const prefix = ({ path, kind }: Pick<Located, 'path' | 'kind'>): string =>
    pathToFileURL(path).href.replace(/\/?$/, kind === 'folder' ? '/' : '');
  const barred = (url: string): [string, string] => [
    url,
    `file:///not-granted-for-reading${url.endsWith('/') ? '/' : ''}`,
  ];
  const own = [
    { path: temporary, kind: 'folder' },
    { path: main, kind: 'file' },
  ] as const;
  const entries = [
    barred('file:///'),
    ...[...grants.read, ...own].map((place) => [prefix(place), prefix(place)]),
    ...grants.deny.read.map((place) => barred(prefix(place))),
  ];
  return JSON.stringify({ imports: Object.fromEntries(entries) as unknown });
}

// Deno compares paths as they are written, so both ways to reach a place are listed.
function spellings(places: readonly Located[], cwd: string): string[] {
  return [...new Set(places.flatMap(({ path, written }) => [path, resolve(cwd, written)]))];
}

function flag(name: string, values: readonly string[]): string[] {
  // Deno would split it in two, and grant each half.
  const odd = values.find((value) => value.includes(','));
  if (odd)
    throw denial(`Deno cannot be told of ${odd}, because it has a comma.`, 'Grant the folder above it, or rename it.');
  return values.length === 0 ? [] : [values.includes('*') ? `--${name}` : `--${name}=${values.join(',')}`];
}
