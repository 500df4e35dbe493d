import type { FileView, Layer } from './file-view.ts';

/** A bubblewrap that has been seen to work. */
export interface Bubblewrap {
  readonly path: string;
  /** From 0.8 it can keep a job from making namespaces, in which it would have capabilities again. */
  readonly disablesNamespaces: boolean;
}

export interface Isolation {
  readonly view: FileView;
  readonly cwd: string;
  /** Keep the network namespace that it is started in. */
  readonly sharesNetwork: boolean;
  readonly user: { readonly uid: number; readonly gid: number };
  readonly unset: readonly string[];
}

/** The command line up to the sandbox's first process. bubblewrap always sets "no new privileges". */
export function bubblewrapArgv(tool: Bubblewrap, { view, cwd, sharesNetwork, user, unset }: Isolation): string[] {
  const layers = view.layers();
  const { links, folders } = view.made();
  // Without capabilities root still owns /proc/sys, and could name a program for the kernel to run.
  const readOnly = layers.filter(([, { kind }]) => ['empty', 'barred-folder', 'proc'].includes(kind));
  return [
    ...[tool.path, '--unshare-all', '--unshare-user', '--uid', String(user.uid), '--gid', String(user.gid)],
    ...(sharesNetwork ? ['--share-net'] : []),
    ...(tool.disablesNamespaces ? ['--disable-userns'] : []),
    // A session of its own keeps `kill 0` from the slot, and the job from typing at a terminal.
    ...['--cap-drop', 'ALL', '--new-session', '--die-with-parent', '--as-pid-1'],
    ...unset.flatMap((name) => ['--unsetenv', name]),
    ...layers.flatMap(([path, layer]) => mountOf(path, layer)),
    ...links.flatMap(([path, target]) => ['--symlink', target, path]),
    ...folders.flatMap((path) => ['--dir', path]),
    ...[...readOnly.map(([path]) => path), '/'].flatMap((path) => ['--remount-ro', path]),
    ...['--chdir', cwd, '--'],
  ];
}

function mountOf(path: string, layer: Layer): string[] {
  switch (layer.kind) {
    case 'host':
      return [layer.writable ? '--bind' : '--ro-bind', layer.source ?? path, path];
    case 'empty':
    case 'private':
      return ['--tmpfs', path];
    case 'barred-folder':
      return ['--perms', '0000', '--tmpfs', path];
    case 'barred-file':
      // Mounted without device access, so it cannot be opened.
      return ['--ro-bind', '/dev/null', path];
    case 'proc':
    case 'dev':
      return [`--${layer.kind}`, path];
  }
}
