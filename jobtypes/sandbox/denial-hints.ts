import { dirname, resolve } from 'node:path';
import { shellWords } from '../../workload/shell-words.ts';
import type { FileView } from './file-view.ts';
import { isWithin } from './locate.ts';

/** Plain data: enough of a sandbox to tell which of a job's complaints it caused. */
export interface Hints {
  readonly cwd: string;
  readonly hasNoNetwork: boolean;
  readonly hasRunList: boolean;
  /** Outer ones first: `r` read, `w` write, `-` absent, `x` denied, `l` a link. */
  readonly places: readonly (readonly [string, Access])[];
}
type Access = 'r' | 'w' | '-' | 'x' | 'l';

const MAX_NOTES = 5;
const ABSENT = /No such file|Directory nonexistent|NotFound|ENOENT/;
const READ_ONLY = /Read-only file system|EROFS|cannot (?:create|touch)/;
const NO_PROGRAM = /([^\s:'"]+): (?:command )?not found$/;
const NO_NETWORK =
  /Network is unreachable|Could not resolve|name resolution|Connection refused|Couldn't connect|Failed to connect/;
// In quotes, or else between the program's name and the reason.
const NAMED_FILE = /['"‘]([^'"’]+)['"’]|(?:^|[ :])([^\s:'"]+): (?:No such|Directory non|Read-only|Permission denied)/;

export function hintsFor(view: FileView, hasNoNetwork: boolean, cwd: string): Hints {
  const places = view.layers().map(([path, layer]): [string, Access] => {
    if (layer.kind === 'host') return [path, layer.writable ? 'w' : 'r'];
    return [path, layer.kind.startsWith('barred') ? 'x' : ['proc', 'dev'].includes(layer.kind) ? 'l' : '-'];
  });
  const links = view.made().links.map(([path]) => [path, 'l'] as const);
  return { cwd, hasNoNetwork, hasRunList: !view.shows('/usr/bin'), places: [...places, ...links] };
}

/**
 * Notes for the log of a failed job. The kernel tells no one what it has refused, so these come from the job's last
 * words. They never say whether a path exists on the host.
 */
export function denialNotes(tail: string, hints: Hints): string {
  const notes = new Set(tail.split('\n').flatMap((line) => noteOn(line, hints) ?? []));
  const text = [...notes].slice(-MAX_NOTES).map((note) => `[outrider: ${note.replace(/\p{Cc}/gu, '?')}]\n`);
  return (text.length > 0 && !tail.endsWith('\n') ? '\n' : '') + text.join('');
}

function noteOn(line: string, { cwd, hasNoNetwork, hasRunList, places }: Hints): string | undefined {
  if (line.startsWith('[outrider: ')) return undefined;
  if (hasNoNetwork && NO_NETWORK.test(line)) return `the job has no network. ${toAllow('net', 'HOST:PORT')}`;
  const program = NO_PROGRAM.exec(line)?.[1];
  if (program && hasRunList) return `${program} is not among the programs granted. ${toAllow('run', program)}`;
  const [, quoted, bare = program?.includes('/') ? program : undefined] = NAMED_FILE.exec(line) ?? [];
  const named = quoted ?? bare;
  if (named === undefined) return undefined;
  const path = resolve(cwd, named);
  const access = places.findLast(([place]) => isWithin(path, place))?.[1] ?? '-';
  if (access === 'x' && line.includes('denied')) return `${path} is denied, by a deny rule or as Outrider's own`;
  if (READ_ONLY.test(line) && (access === 'r' || access === '-'))
    return `${path} is not granted for writing. ${toAllow('write', dirname(path))}`;
  if (access === '-' && (program !== undefined || ABSENT.test(line)))
    return `${path} is not granted. ${toAllow('read', path)}`;
  return undefined;
}

function toAllow(kind: string, what: string): string {
  return `To allow it, add it to permissions.${kind}, or pass --allow-${kind}=${shellWords([what])}`;
}
