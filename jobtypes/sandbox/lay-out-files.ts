import { readdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Account } from '../launcher.ts';
import { FileView } from './file-view.ts';
import { denial, type Grants } from './grants.ts';
import { isWithin, isWithinAny, locate, reachableBy, type Located } from './locate.ts';
import type { SystemFiles } from './system-files.ts';

export interface FileNeeds {
  readonly grants: Grants;
  readonly system: SystemFiles;
  /** Of the system's files, those that this job gets. */
  readonly basics: readonly Located[];
  /** The job's own program, and the interpreters of all that it may run. */
  readonly programs: readonly Located[];
  readonly cwd: Located;
  readonly account: Account;
}

// /run has the sockets of system services, through which a job could have anything done.
const ONLY_BY_NAME = ['proc', 'dev', 'sys', 'run'];
const OWN_DEVICES = /^\/dev\/(null|zero|full|random|urandom|tty|stdin|stdout|stderr)$/;

/** Works out what a sandbox shows. Later steps win over earlier ones. */
export async function layOutFiles({ grants, system, basics, programs, cwd, account }: FileNeeds): Promise<FileView> {
  const view = new FileView();
  view.lay('/proc', { kind: 'proc' });
  view.lay('/dev', { kind: 'dev' });
  view.lay('/tmp', { kind: 'private' });
  // To deny everything is to take back every grant. What an empty block has stays.
  if (!grants.deny.read.some(({ path }) => path === '/')) await layGrants(view, grants);
  for (const place of basics) view.show(place);
  layPrograms(view, grants, system, programs);
  layDenials(view, grants, (place) => reachableBy(account, place));
  view.keepFolder(cwd.path);
  view.keepLinksTo(cwd);
  return view;
}

/** Call last. Keeps what has been laid from being undone or mistaken. */
export function sealFiles(view: FileView): void {
  // A mount point cannot be renamed, but a folder above it could be, and would take the restriction with it.
  for (const [path] of view.layers().filter(([path]) => !view.letsWrite(path))) {
    for (let above = dirname(path); view.letsWrite(above) && view.at(above).path !== above; above = dirname(above))
      view.lay(above, { kind: 'host', writable: true, unsure: true });
  }
  // A folder that only leads to a grant must not take files, which would vanish with the private /tmp.
  const { links, folders } = view.made();
  const leadIns = [...[...view.layers(), ...links].map(([path]) => dirname(path)), ...folders];
  for (const top of leadIns.flatMap((path) => /^\/tmp\/[^/]+/.exec(path) ?? []))
    if (view.at(top).layer.kind === 'private') view.lay(top, { kind: 'empty' });
}

async function layGrants(view: FileView, { read, write, deny }: Grants): Promise<void> {
  for (const [places, mayWrite] of [
    [write, true],
    [read, false],
  ] as const) {
    for (const place of (await expanded(places)).sort((a, b) => a.path.length - b.path.length)) {
      const writable = mayWrite && !isWithinAny(place.path, deny.write);
      requireGrantable(place, writable);
      if (writable && !view.letsWrite(place.path)) view.lay(place.path, { kind: 'host', writable, unsure: true });
      view.show(place, true);
    }
  }
}

/** The root stays the sandbox's own, so a grant of it is one of each thing in it. */
async function expanded(places: readonly Located[]): Promise<Located[]> {
  const named = places.filter(({ path, written }) => path !== '/' && !OWN_DEVICES.test(written));
  if (!places.some(({ path }) => path === '/')) return named;
  const tops = await Promise.all((await readdir('/')).map((name) => locate(name, '/')));
  const isPlain = ({ path, kind }: Located): boolean =>
    kind !== 'missing' && path !== '/' && !ONLY_BY_NAME.some((name) => isWithin(path, `/${name}`));
  return [...named, ...tops.filter(isPlain)];
}

function requireGrantable({ path, written, kind }: Located, writable: boolean): void {
  if (isWithin(path, '/proc') || (isWithin(path, '/dev') && !isWithin(path, '/dev/shm')))
    throw denial(`${written} cannot be granted: a sandbox has its own /proc and /dev.`, 'Take it out of the grants.');
  if (writable && isWithin(path, '/sys'))
    throw denial(`${written} cannot be granted for writing: it controls the kernel.`, 'Take it out of the grants.');
  if (writable && kind === 'missing')
    throw new Error(
      `The granted path ${written} does not exist. Create it first, or grant the folder that is to hold it`,
    );
}

function layPrograms(view: FileView, { run, deny }: Grants, system: SystemFiles, own: readonly Located[]): void {
  const listed = typeof run === 'object' ? run : undefined;
  if (listed !== undefined || deny.run === 'any') {
    for (const folder of system.programFolders) {
      view.cover(folder.path, { kind: 'empty' });
      view.keepLinksTo(folder);
    }
  }
  for (const program of [...own, ...(deny.run === 'any' ? [] : (listed ?? []))])
    if (program.isExecutable) view.show(program, !isWithinAny(program.path, system.common));
}

function layDenials(view: FileView, { deny }: Grants, reachable: (place: Located) => Located): void {
  for (const { path, kind, written } of deny.write.map(reachable).filter(({ path }) => view.letsWrite(path))) {
    if (kind === 'missing') {
      const remedy = 'Create it first, or narrow the write grant.';
      throw denial(
        `Cannot deny writing ${written}: it does not exist, and lies in a folder that may be written.`,
        remedy,
      );
    }
    view.lay(path, { kind: 'host', unsure: true });
  }
  for (const { path, kind } of [...deny.read, ...(typeof deny.run === 'object' ? deny.run : [])].map(reachable)) {
    if (kind !== 'missing' && path !== '/' && view.showsAnyOf(path))
      view.cover(path, { kind: kind === 'folder' ? 'barred-folder' : 'barred-file' });
  }
}
