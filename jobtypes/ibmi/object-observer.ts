import { stat } from 'node:fs/promises';
import { ownObserver } from '../filewatch/scan.ts';
import type { Observer, Selection, Sight } from '../filewatch/sight.ts';
import { paseTools } from './real/tools.ts';
import { ensureSystem } from './system/first-use.ts';
import { hostPathOf, isQsysPath } from './system/names.ts';

const EXISTS = [[{ flag: 'e', negated: false } as const]];

/** Lets an observer take `QSYS.LIB/...` paths, in any letter case. */
export function withQsysPaths(observer: Observer, root: string): Observer {
  return (selection, lastPlace) => {
    if (!isQsysPath(selection.path)) return observer(selection, lastPlace);
    if (paseTools()) return observer({ ...selection, path: hostPathOf('/', selection.path) }, lastPlace);
    return inEmulation(root, selection, lastPlace);
  };
}

/** Sees a library, a file with its members, or a stream file as one thing, which is how FILEWATCH: judges them. */
export function objectObserver(observer: Observer, root: string): Observer {
  const onHost = withQsysPaths(observer, root);
  return async ({ path }) => {
    const host = await asOne(onHost, path);
    if (isQsysPath(path) || paseTools() || (host.kind === 'seen' && host.files.size > 0)) return host;
    // Files from outside arrive on the host, and those that CL makes lie in the emulated system.
    const emulated = await asOne((selection) => inEmulation(root, selection), path);
    if (emulated.kind !== 'seen' || emulated.files.size > 0) return emulated;
    return host.kind === 'seen'
      ? { ...host, folders: new Map([...host.folders, ...emulated.folders]), names: undefined }
      : host;
  };
}

function inEmulation(root: string, selection: Selection, lastPlace?: string): Promise<Sight> {
  try {
    return ownObserver(root)({ ...selection, path: hostPathOf(ensureSystem(root), selection.path) }, lastPlace);
  } catch (error) {
    return Promise.resolve({ kind: 'denied', cause: String(error) });
  }
}

async function asOne(observer: Observer, path: string): Promise<Sight> {
  const outer = await observer({ path, test: EXISTS });
  const [real, facts] = (outer.kind === 'seen' ? [...outer.files][0] : undefined) ?? [];
  if (outer.kind !== 'seen' || real === undefined || facts === undefined) return outer;
  const isFolder = await stat(real).then(
    (found) => found.isDirectory(),
    () => false,
  );
  const inner = isFolder ? await observer({ path, recursive: true }) : undefined;
  if (inner && inner.kind !== 'seen') return inner;
  const whole = [...(inner?.files.values() ?? [])].reduce(
    (sum, { size, modified }) => ({ ...sum, size: sum.size + size, modified: Math.max(sum.modified, modified) }),
    facts,
  );
  const folders = new Map([...outer.folders, ...(inner?.folders ?? [])]);
  return { ...outer, shape: 'file', files: new Map([[real, whole]]), folders, names: inner ? undefined : outer.names };
}
