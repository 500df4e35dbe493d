import { constants, type BigIntStats } from 'node:fs';
import { lstat, open, readlink } from 'node:fs/promises';
import { dirname, isAbsolute, join, parse, sep } from 'node:path';
import { errorCode, messageOf } from '../../workload/problem.ts';

/** Where a path really leads. */
export interface Located {
  /** As it was written. */
  readonly written: string;
  /** Absolute, with no link in it. */
  readonly path: string;
  readonly kind: 'folder' | 'file' | 'missing';
  readonly isExecutable: boolean;
  /** The links that were followed on the way, each with its target. */
  readonly links: readonly (readonly [string, string])[];
  /** The folders on the way that not everyone may enter. */
  readonly gates?: readonly {
    readonly path: string;
    readonly uid: number;
    readonly gid: number;
    readonly mode: number;
  }[];
}

// Linux's own limit.
const MAX_LINKS = 40;
const O_PATH = 0o10000000;

/** Follows a path a step at a time, as the kernel does. Of a missing one, the part that exists is followed. */
export function locate(written: string, cwd: string): Promise<Located> {
  return follow(written, cwd, false);
}

/** For a path that is to be denied. Where a folder on the way is closed, that is denied whole: its owner could open it. */
export function locateDenied(written: string, cwd: string): Promise<Located> {
  return follow(written, cwd, true);
}

async function follow(written: string, cwd: string, stopsAtClosed: boolean): Promise<Located> {
  const links: [string, string][] = [];
  const gates = [];
  const whole = isAbsolute(written) ? written : `${cwd}${sep}${written}`;
  let path = parse(whole).root;
  const steps = stepsOf(whole);
  let found: BigIntStats | undefined = await lstat(path, { bigint: true });
  for (let step; (step = steps.shift()) !== undefined;) {
    path = join(path, step);
    try {
      found = await lstat(path, { bigint: true });
    } catch (error) {
      const code = errorCode(error) ?? '';
      if (code === 'EACCES' && stopsAtClosed)
        return { written, path: dirname(path), kind: 'folder', isExecutable: false, links };
      if (!['ENOENT', 'ENOTDIR'].includes(code))
        throw new Error(`Cannot look at ${written}: ${messageOf(error)}`, { cause: error });
      found = undefined;
    }
    if (found?.isDirectory() && (found.mode & 0o111n) !== 0o111n)
      gates.push({ path, uid: Number(found.uid), gid: Number(found.gid), mode: Number(found.mode) });
    if (!found?.isSymbolicLink()) continue;
    if (links.length >= MAX_LINKS) throw new Error(`Cannot look at ${written}: its links go round in a loop`);
    const target = await readlink(path);
    links.push([path, target]);
    steps.unshift(...stepsOf(target));
    path = isAbsolute(target) ? parse(target).root : dirname(path);
    found = await lstat(path, { bigint: true });
  }
  const kind = found === undefined ? 'missing' : found.isDirectory() ? 'folder' : 'file';
  return {
    written,
    path,
    kind,
    links,
    gates,
    isExecutable: found?.isFile() === true && (process.platform === 'win32' || (found.mode & 0o111n) !== 0n),
  };
}

/** The place itself, or else the first folder above it that a user cannot enter: nothing can be mounted beyond that. */
export function reachableBy({ uid, groups }: { uid: number; groups: readonly number[] }, place: Located): Located {
  const closed = place.gates?.find(
    (gate) =>
      isWithin(place.path, gate.path) &&
      !(gate.mode & (gate.uid === uid ? 0o100 : groups.includes(gate.gid) ? 0o10 : 0o1)),
  );
  return closed ? { ...place, path: closed.path, kind: 'folder' } : place;
}

/** `DEVICE:INODE` of what is at a real path, with proof that no link led there. For Linux. */
export async function identityOf(path: string): Promise<string> {
  const file = await open(path, O_PATH | constants.O_NOFOLLOW);
  try {
    const [stats, where] = await Promise.all([file.stat({ bigint: true }), readlink(`/proc/self/fd/${file.fd}`)]);
    if (where !== path || stats.isSymbolicLink()) throw new Error(`${path} was replaced while the job was starting`);
    return `${stats.dev}:${stats.ino}`;
  } finally {
    await file.close();
  }
}

/** Whether a path is `outer`, or lies below it. */
export function isWithin(path: string, outer: string): boolean {
  return path === outer || path.startsWith(outer.endsWith(sep) ? outer : outer + sep);
}

export function isWithinAny(path: string, places: readonly { readonly path: string }[]): boolean {
  return places.some((place) => isWithin(path, place.path));
}

function stepsOf(path: string): string[] {
  return path
    .slice(parse(path).root.length)
    .split(sep === '/' ? '/' : /[\\/]/)
    .filter(Boolean);
}
