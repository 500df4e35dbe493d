import { delimiter, join, parse } from 'node:path';
import type { Grant, Permissions } from '../../workload/definitions/permission-schemas.ts';
import { Problem } from '../../workload/problem.ts';
import { locate, locateDenied, type Located } from './locate.ts';

export interface GrantSet {
  readonly read: readonly Located[];
  readonly write: readonly Located[];
  /** Rules as they are written; `*` is everything. */
  readonly net: readonly string[];
  readonly env: readonly string[];
  /** Undefined where nothing is said. */
  readonly run?: readonly Located[] | 'any';
}

/** Permissions as they stand on this host, with every path and program at its real location. */
export interface Grants extends GrantSet {
  readonly deny: GrantSet;
  /** The policy's own rules, which judge what a name stands for too. */
  readonly mostNet?: readonly string[];
}

export const SYSTEM_PATH = '/bin:/usr/bin:/usr/local/bin';

/** What relative paths and the names of programs start from. */
export interface Surroundings {
  readonly cwd: string;
  readonly searchPath: string;
}

export async function resolveGrants(permissions: Permissions, from: Surroundings): Promise<Grants> {
  const [allow, deny] = await Promise.all([
    resolveSet(permissions, from, locate),
    resolveSet(permissions.deny ?? {}, from, locateDenied),
  ]);
  return { ...allow, deny };
}

/** The first executable file of that name on the PATH; one with a slash is a path. */
export async function locateProgram(name: string, { cwd, searchPath }: Surroundings): Promise<Located> {
  if (/[\\/]/.test(name)) return locate(name, cwd);
  for (const folder of searchPath.split(delimiter)) {
    const found = await locate(join(folder || '.', name), cwd).catch(() => undefined);
    if (found?.isExecutable) return { ...found, written: name };
  }
  return { written: name, path: name, kind: 'missing', isExecutable: false, links: [] };
}

/** Ends a job as FAIL with the reason `denied`. */
export function denial(cause: string, remedy: string): Problem {
  return new Problem('forbidden', cause, remedy);
}

/** `AWS_*` matches every name that starts so, and also the narrower pattern `AWS_KEY*`. */
export function matchesVariable(patterns: readonly string[], name: string): boolean {
  return patterns.some((pattern) => (pattern.endsWith('*') ? name.startsWith(pattern.slice(0, -1)) : pattern === name));
}

async function resolveSet(set: Omit<Permissions, 'deny'>, from: Surroundings, find: typeof locate): Promise<GrantSet> {
  const paths = (grant?: Grant): Promise<Located[]> =>
    Promise.all(listOf(grant, parse(from.cwd).root).map((path) => find(path, from.cwd)));
  const programs = (grant: Grant): Promise<Located[]> =>
    Promise.all(listOf(grant, '').map((name) => locateProgram(name, from)));
  return {
    read: await paths(set.read),
    write: await paths(set.write),
    net: listOf(set.net, '*'),
    env: listOf(set.env, '*'),
    run: set.run === undefined ? undefined : set.run === true ? 'any' : await programs(set.run),
  };
}

function listOf(grant: Grant | undefined, everything: string): string[] {
  return Array.isArray(grant) ? grant : grant ? [everything] : [];
}
