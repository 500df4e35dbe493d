import type { Stats } from 'node:fs';
import { access, constants, readdir, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { passes, type FileTest } from '../../workload/file-test.ts';
import { errorCode, messageOf } from '../../workload/problem.ts';
import { MAX_DEPTH, patternOf, type FilePattern } from './file-pattern.ts';
import type { FileFacts, Observer, Seen, Selection, Sight } from './sight.ts';
import { inTurn } from './turns.ts';

export const MAX_ENTRIES = 1_000_000;
const MAX_TRIES = 3;

interface Findings {
  readonly found: Map<string, Stats>;
  readonly folders: Map<string, string>;
  entries: number;
  unnamed: number;
}

/** Looks with this process's own rights. Relative paths start from `home`. */
export function ownObserver(home: string): Observer {
  return (selection, lastPlace) => {
    const path = resolve(home, selection.cwd ?? '', selection.path);
    return inTurn(path, () => steadyScan(path, selection, lastPlace)).catch((error: unknown): Sight => {
      const isDenied = ['EACCES', 'EPERM', 'ELOOP', 'ENAMETOOLONG', 'E2BIG'].includes(errorCode(error) ?? '');
      return { kind: isDenied ? 'denied' : 'unreachable', cause: messageOf(error) };
    });
  };
}

/** Where a path leads at one moment. */
interface Bearings {
  readonly literal?: Stats;
  readonly pattern?: FilePattern;
  readonly isFolder: boolean;
  /** The nearest folder that exists, and its identity. */
  readonly home: string;
  readonly place: string;
}

/** A folder that is renamed in the middle of a scan would seem to have lost its files. */
async function steadyScan(path: string, selection: Selection, lastPlace?: string): Promise<Sight> {
  let before = await takeBearings(path, selection);
  for (let tries = 0; tries < MAX_TRIES; tries += 1) {
    const sight = await scan(path, selection, before, lastPlace);
    const after = await takeBearings(path, selection);
    if (after.home === before.home && after.place === before.place && !after.literal === !before.literal) return sight;
    before = after;
  }
  return { kind: 'unreachable', cause: `${path} keeps coming and going` };
}

async function takeBearings(path: string, { recursive, test }: Selection): Promise<Bearings> {
  const literal = await statIfPresent(path);
  const pattern = literal ? undefined : patternOf(path, recursive);
  const isFolder = literal?.isDirectory() === true && test === undefined;
  const [home, stats] = isFolder ? [path, literal] : await nearestFolder(pattern?.base ?? dirname(path));
  return { literal, pattern, isFolder, home, place: identityOf(stats) };
}

async function scan(path: string, selection: Selection, bearings: Bearings, lastPlace?: string): Promise<Sight> {
  const [{ recursive, test }, { literal, pattern, isFolder, home, place }] = [selection, bearings];
  const findings: Findings = {
    found: new Map(),
    folders: new Map([[home, place]]),
    entries: 0,
    unnamed: 0,
  };
  if (isFolder) await walk(path, '', { base: path, depth: recursive ? MAX_DEPTH : 0, matches: () => true }, findings);
  else if (pattern?.base === home) await walk(home, '', pattern, findings);
  else if (literal) findings.found.set(path, literal);
  if (literal && !isFolder && test === undefined) await access(path, constants.R_OK);

  if (
    findings.found.size === 0 &&
    lastPlace !== undefined &&
    lastPlace !== place &&
    (await isOutOfReach(home, place, lastPlace))
  )
    return { kind: 'unreachable', cause: `the folder of ${path} has been unmounted or moved` };
  const shape = pattern ? 'pattern' : isFolder ? 'folder' : literal ? 'file' : 'missing';
  const isOneName = !isFolder && !pattern && home === dirname(path);
  const names = isOneName
    ? [basename(path), basename(home), ...(selection.marker ? [basename(markerOf(path, selection.marker))] : [])]
    : undefined;
  const files = test ? await passing(path, findings.found, test, pattern) : await counted(findings.found, selection);
  return { kind: 'seen', shape, files, place, folders: findings.folders, names, unnamed: findings.unnamed };
}

/** Links to files count as files. Links to folders are followed only where the depth is bounded, so that none loops. */
async function walk(folder: string, below: string, pattern: FilePattern, findings: Findings, depth = 0): Promise<void> {
  const entries = await readdir(folder, { withFileTypes: true }).catch((error: unknown) => {
    // Such as lost+found, or one that has just been removed.
    if (depth > 0 && ['EACCES', 'ENOENT', 'ENOTDIR'].includes(errorCode(error) ?? '')) return [];
    throw error;
  });
  if ((findings.entries += entries.length) > MAX_ENTRIES)
    throw Object.assign(new Error(`${pattern.base} has more than the limit of ${MAX_ENTRIES} entries`), {
      code: 'E2BIG',
    });
  for (const entry of entries) {
    const [path, relative, goesDeeper] = [
      join(folder, entry.name),
      below + entry.name,
      (entry.isDirectory() || (entry.isSymbolicLink() && pattern.depth < MAX_DEPTH)) && depth < pattern.depth,
    ];
    if (!goesDeeper && !pattern.matches(relative)) continue;
    const stats = await statIfPresent(path).catch((error: unknown) => {
      if (!entry.isSymbolicLink()) throw error;
    });
    if (!stats) findings.unnamed += Number(entry.name.includes('\uFFFD'));
    else if (pattern.matches(relative)) findings.found.set(path, stats);
    if (!stats?.isDirectory() || !goesDeeper) continue;
    findings.folders.set(path, identityOf(stats));
    await walk(path, `${relative}/`, pattern, findings, depth + 1);
  }
}

async function counted(found: ReadonlyMap<string, Stats>, { minBytes = 0, marker }: Selection): Promise<Seen['files']> {
  const files = new Map<string, FileFacts>();
  const markers = new Map<string, boolean>();
  for (const [path, stats] of found) {
    if (stats.isDirectory() || stats.size < minBytes) continue;
    const markerPath = marker === undefined ? undefined : markerOf(path, marker);
    if (markerPath && !markers.has(markerPath)) markers.set(markerPath, await isMarked(markerPath));
    if (markerPath === undefined || (markerPath !== path && markers.get(markerPath))) files.set(path, factsOf(stats));
  }
  return files;
}

/** A path that does not exist can pass too, with a test such as `! -e`. */
async function passing(
  path: string,
  found: ReadonlyMap<string, Stats>,
  test: FileTest,
  pattern?: FilePattern,
): Promise<Seen['files']> {
  if (found.size === 0 && passes(test, () => false))
    return new Map([[pattern?.base ?? path, { size: 0, modified: 0, born: 0, changed: 0 }]]);
  for (const [file, stats] of found) {
    const may = (mode: number): Promise<boolean> =>
      access(file, mode).then(
        () => true,
        () => false,
      );
    const rights = { r: await may(constants.R_OK), w: await may(constants.W_OK), x: await may(constants.X_OK) };
    const facts = { e: true, f: stats.isFile(), d: stats.isDirectory(), s: stats.size > 0, ...rights };
    if (passes(test, (flag) => facts[flag])) return new Map([[file, factsOf(stats)]]);
  }
  return new Map();
}

/** The files are gone with their folder. That is no deletion if another file system shows now, or the folder has a new name and none has taken its place. */
async function isOutOfReach(home: string, place: string, lastPlace: string): Promise<boolean> {
  if (place.split(':')[0] !== lastPlace.split(':')[0]) return true;
  for (const entry of await readdir(home, { withFileTypes: true }).catch(() => [])) {
    const stats = entry.isDirectory() ? await statIfPresent(join(home, entry.name)) : undefined;
    if (stats && identityOf(stats) === lastPlace) return true;
  }
  return false;
}

async function nearestFolder(path: string): Promise<[string, Stats]> {
  const stats = await statIfPresent(path);
  return stats?.isDirectory() ? [path, stats] : nearestFolder(dirname(path));
}

function statIfPresent(path: string): Promise<Stats | undefined> {
  return stat(path).catch((error: unknown) => {
    if ((errorCode(error) !== 'ENOENT' && errorCode(error) !== 'ENOTDIR') || dirname(path) === path) throw error;
    return undefined;
  });
}

/** A file whose name is too long for a marker has none, and must not hide the others. */
function isMarked(markerPath: string): Promise<boolean> {
  return statIfPresent(markerPath).then(Boolean, (error: unknown) => {
    if (errorCode(error) === 'ENAMETOOLONG' || errorCode(error) === 'ELOOP') return false;
    throw error;
  });
}

function markerOf(path: string, marker: string): string {
  return join(dirname(path), marker.split('*').join(basename(path)));
}

// An inode's number is given out again, but not with the same time of birth.
function identityOf({ dev, ino, birthtimeMs }: Stats): string {
  return `${dev}:${ino}:${birthtimeMs}`;
}

function factsOf({ size, mtimeMs, birthtimeMs, ctimeMs }: Stats): FileFacts {
  return { size, modified: mtimeMs, born: birthtimeMs, changed: ctimeMs };
}
