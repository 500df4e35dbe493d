import type { FileTest } from '../../workload/file-test.ts';

/** Which files to look for. It is plain data, since the looking may be done by a process of another user. */
export interface Selection {
  readonly path: string;
  /** What a relative path starts from; itself relative to the observer's own folder. */
  readonly cwd?: string;
  readonly recursive?: boolean;
  readonly minBytes?: number;
  readonly marker?: string;
  /** For `opens`: what counts is the path itself, or what a pattern matches, if it passes this. */
  readonly test?: FileTest;
}

export interface FileFacts {
  readonly size: number;
  readonly modified: number;
  /** When it was made, or 0 where the system does not say. */
  readonly born: number;
  /** When it last changed in any way. Unlike `modified`, a copy cannot bring this with it. */
  readonly changed: number;
}

export interface Seen {
  readonly kind: 'seen';
  readonly shape: 'missing' | 'file' | 'folder' | 'pattern';
  readonly files: ReadonlyMap<string, FileFacts>;
  /** Stands for the folder that holds them, or else the nearest that exists. */
  readonly place: string;
  /** The folders in which a change could matter, each with its identity. */
  readonly folders: ReadonlyMap<string, string>;
  /** The only names in those folders that matter, if that is known. */
  readonly names?: readonly string[];
  /** Files that were left out because their names are not UTF-8. */
  readonly unnamed: number;
}

/** What one scan found. After `denied` and `unreachable`, nothing is known: in particular, nothing has been deleted. */
export type Sight = Seen | Unseen;

interface Unseen {
  readonly kind: 'denied' | 'unreachable';
  readonly cause: string;
  /** Set if permissions or the host's policy are in the way, and not the system. */
  readonly remedy?: string;
}

/** Looks at files with one user's rights. `lastPlace` is from the last scan that found any. */
export type Observer = (selection: Selection, lastPlace?: string) => Promise<Sight>;

export function isSameFile(a: FileFacts | undefined, b: FileFacts | undefined): boolean {
  return a?.size === b?.size && a?.modified === b?.modified;
}
