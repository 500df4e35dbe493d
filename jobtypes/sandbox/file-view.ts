import { dirname } from 'node:path';
import { isWithin, type Located } from './locate.ts';

/** What lies over a path in the sandbox, and over all below it. */
export type Layer =
  /** The host's own files: those at `source`, or else at the same path. Others may be able to replace one that is `unsure`. */
  | { readonly kind: 'host'; readonly writable?: boolean; readonly unsure?: boolean; readonly source?: string }
  /** `empty` is read-only, `private` is the job's to write, and the last two refuse all access. */
  | { readonly kind: 'empty' | 'private' | 'proc' | 'dev' | 'barred-folder' | 'barred-file' };

const ROOT: Layer = { kind: 'empty' };

/** The file system that a sandbox is to have. */
export class FileView {
  readonly #layers = new Map<string, Layer>();
  readonly #links = new Map<string, string>();
  readonly #folders = new Set<string>();

  /** The layer that a path falls in, and where that begins. */
  at(path: string): { path: string; layer: Layer } {
    const layer = this.#layers.get(path);
    return layer ? { path, layer } : path === '/' ? { path, layer: ROOT } : this.at(dirname(path));
  }

  shows(path: string): boolean {
    return this.at(path).layer.kind === 'host';
  }

  /** Whether it shows a path, or anything below it. */
  showsAnyOf(path: string): boolean {
    for (const [below, { kind }] of this.#layers) if (kind === 'host' && isWithin(below, path)) return true;
    return this.shows(path);
  }

  letsWrite(path: string): boolean {
    const { layer } = this.at(path);
    return layer.kind === 'host' && layer.writable === true;
  }

  lay(path: string, layer: Layer): void {
    this.#layers.set(path, layer);
  }

  /** Lays it over whatever has been laid below. */
  cover(path: string, layer: Layer): void {
    for (const below of this.#layers.keys()) if (isWithin(below, path)) this.#layers.delete(below);
    this.lay(path, layer);
  }

  /** Shows a place read-only if it is not shown yet, with the links that lead to it. */
  show(place: Located, unsure = false): void {
    if (place.kind !== 'missing' && !this.shows(place.path)) this.lay(place.path, { kind: 'host', unsure });
    this.keepLinksTo(place);
  }

  keepLinksTo({ links }: Pick<Located, 'links'>): void {
    for (const [path, target] of links) this.#links.set(path, target);
  }

  /** Makes a folder exist, though perhaps with nothing in it. */
  keepFolder(path: string): void {
    this.#folders.add(path);
  }

  /** Outer ones first. */
  layers(): [string, Layer][] {
    return [...this.#layers].sort(([a], [b]) => a.length - b.length);
  }

  /** The links and folders that have to be made, because the host's own are not there. */
  made(): { links: [string, string][]; folders: string[] } {
    const isBlank = (path: string): boolean =>
      !this.#layers.has(path) && ['empty', 'private'].includes(this.at(path).layer.kind);
    return { links: [...this.#links].filter(([path]) => isBlank(path)), folders: [...this.#folders].filter(isBlank) };
  }
}
