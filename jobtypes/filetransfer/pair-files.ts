import { randomBytes } from 'node:crypto';
import { quote } from '../../workload/names.ts';
import { matchesWildcards } from '../ssh/wildcards.ts';
import { TransferFailure } from './failures.ts';
import type { Side } from './side.ts';

/** A path on one side. */
export interface End {
  readonly side: Side;
  readonly path: string;
}

/** Says which files go where, in order of name. */
export async function pairFiles(source: End, target: End, append = false): Promise<[from: End, to: End][]> {
  const isPattern = /[*?]/.test(source.side.paths.basename(source.path));
  const sources = isPattern ? await matches(source) : [source];
  if ((await target.side.stat(target.path))?.kind === 'folder')
    return sources.map((from) => [from, inside(target, from.side.paths.basename(from.path))]);
  if ((isPattern && !append) || target.path.endsWith('/') || target.path.endsWith(target.side.paths.sep))
    throw new TransferFailure(target.side.fault, `There is no folder ${target.path} to put the files in. Create it.`);
  return sources.map((from) => [from, target]);
}

/** Not `join`, which takes out a `..` that follows a link. */
export function inside({ side, path }: End, name: string): End {
  const separator = path.endsWith('/') || path.endsWith(side.paths.sep) ? '' : side.paths.sep;
  return { side, path: path === '.' ? name : path + separator + name };
}

export function folderOf({ side, path }: End): End {
  return { side, path: side.paths.dirname(path) };
}

/** For a file that `stat` does not find: an FTP server may give no size for one that is there. */
export async function isListed(end: End): Promise<boolean> {
  return (await end.side.list(folderOf(end).path)).includes(end.side.paths.basename(end.path));
}

async function matches(source: End): Promise<End[]> {
  const { side } = source;
  const [folder, pattern] = [folderOf(source), side.paths.basename(source.path)];
  const files = [];
  for (const name of [...new Set(await side.list(folder.path))].sort()) {
    if (name === '.' || name === '..' || isTemporary(name)) continue;
    if ((name.startsWith('.') && !pattern.startsWith('.')) || !matchesWildcards(pattern, name)) continue;
    if (!isPlainName(name)) {
      const message = `${folder.path} lists ${quote(name)}, which is not a plain file name. Rename it, or narrow the pattern.`;
      throw new TransferFailure(side.fault, message);
    }
    const file = inside(folder, name);
    if (((await side.stat(file.path))?.kind ?? 'file') === 'file') files.push(file);
  }
  if (files.length > 0) return files;
  throw new TransferFailure('noMatch', `No file matches ${source.path}. Check the pattern, or wait for the files.`);
}

/** Any other could lead out of the target folder, on one system or another. */
function isPlainName(name: string): boolean {
  return name !== '' && !/[/\\\p{Cc}]/u.test(name) && !(process.platform === 'win32' && /:|[. ]$/.test(name));
}

export function temporaryBeside(end: End, ending: 'part' | 'old'): End {
  return inside(folderOf(end), `.outrider-${randomBytes(8).toString('hex')}.${ending}`);
}

function isTemporary(name: string): boolean {
  return /^\.outrider-[0-9a-f]{16}\.(part|old)$/.test(name);
}
