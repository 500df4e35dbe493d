import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { escape } from '../messages/message.ts';
import { isName, requireName, type ObjectName } from './names.ts';

export interface LibraryList {
  system: string[];
  current?: string;
  user: string[];
}

export interface Found extends ObjectName {
  readonly type: string;
  readonly path: string;
}

/** What people call CL source, which is a program as it stands. */
const PROGRAM_ENDINGS = /\.(CLP|CLLE|CL)$/;

/** The libraries of a system, as one job sees them. An object is the file or folder `LIBRARY.LIB/NAME.TYPE`. */
export class Objects {
  constructor(
    readonly root: string,
    readonly list: LibraryList,
    /** The job's own QTEMP. */
    private readonly temporary: string,
  ) {}

  /** In the order in which they are searched. */
  get searched(): string[] {
    const { system, current, user } = this.list;
    return [...system, ...(current ? [current] : []), ...user];
  }

  /** The real name of a library that may be given as *CURLIB. */
  named(library: string): string {
    return library === '*CURLIB' ? (this.list.current ?? 'QGPL') : requireName(library);
  }

  folderOf(library: string): string {
    const name = this.named(library);
    return name === 'QTEMP' ? this.temporary : join(this.root, 'QSYS.LIB', `${name}.LIB`);
  }

  hasLibrary(library: string): boolean {
    return ['*LIBL', '*USRLIBL'].includes(library) || existsSync(this.folderOf(library));
  }

  requireLibrary(library: string, id: 'CPF2110' | 'CPF9810' = 'CPF2110'): void {
    if (!this.hasLibrary(library)) throw escape(id, library);
  }

  find({ library, name }: ObjectName, type: string): Found | undefined {
    requireName(name);
    if (type === 'LIB')
      return this.hasLibrary(name) ? { library: 'QSYS', name, type, path: this.folderOf(name) } : undefined;
    for (const candidate of this.#meant(library)) {
      const place = this.placeFor({ library: candidate, name }, type);
      // People copy files in under the names that they had.
      const found = existsSync(place.path)
        ? place
        : this.contents(candidate).find((one) => one.name === name && one.type === type);
      if (found) return found;
    }
    return undefined;
  }

  /** Those that a name matches, which may end in * or be *ALL. */
  matching({ library, name }: ObjectName, type: string): Found[] {
    if (!name.includes('*')) return [this.find({ library, name }, type) ?? []].flat();
    const start = name === '*ALL' ? '' : requireName(name.slice(0, -1));
    const all = this.#meant(library).flatMap((candidate) => this.contents(candidate));
    return all.filter((one) => one.name.startsWith(start) && (type === 'ALL' || one.type === type));
  }

  /** Those of one type in every library. */
  everywhere(type: string): Found[] {
    const libraries = readdirSync(join(this.root, 'QSYS.LIB')).flatMap((file) => /^(.+)\.LIB$/.exec(file)?.[1] ?? []);
    return libraries
      .filter(isName)
      .sort()
      .flatMap((library) => this.matching({ library, name: '*ALL' }, type));
  }

  /** Where an object is, or is to be. */
  placeFor({ library, name }: ObjectName, type: string): Found {
    const path = join(this.folderOf(library), `${requireName(name)}.${requireName(type)}`);
    return { library: this.named(library), name, type, path };
  }

  contents(library: string): Found[] {
    const folder = this.folderOf(library);
    return (existsSync(folder) ? readdirSync(folder).sort() : []).flatMap((file) => {
      const [, name, type] = /^([^.].*)\.([A-Z]+)$/.exec(file.toUpperCase().replace(PROGRAM_ENDINGS, '.PGM')) ?? [];
      return name && type ? { library: this.named(library), name, type, path: join(folder, file) } : [];
    });
  }

  #meant(library: string): string[] {
    return library === '*LIBL' ? this.searched : library === '*USRLIBL' ? this.list.user : [library];
  }
}
