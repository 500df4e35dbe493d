import { join } from 'node:path';
import { INSTALL_FOLDER } from '../../../host/installation.ts';
import type { RESOLVER_FILES } from '../system-files.ts';

/** The variable in which the gatekeeper gets its rules. */
export const RULES_VARIABLE = '__o_net';

export interface GateRules {
  readonly allow: readonly string[];
  readonly deny: readonly string[];
  /** The host's ceiling, if it has one. */
  readonly most?: readonly string[];
}

/** Below the range from which the kernel picks ports, and registered to nothing. */
export const PROXY_PORT = 31_115;
const PROXY = `http://127.0.0.1:${PROXY_PORT}`;
export const PROXY_VARIABLES = { http_proxy: PROXY, https_proxy: PROXY, HTTP_PROXY: PROXY, HTTPS_PROXY: PROXY };

/** Sends every lookup to the gatekeeper. */
export const RESOLVER_TEXTS: Record<(typeof RESOLVER_FILES)[number], string> = {
  hosts: '127.0.0.1 localhost\n',
  'resolv.conf': 'nameserver 127.0.0.1\n',
  'nsswitch.conf': 'passwd: files\ngroup: files\nhosts: files dns\n',
};

const FOLDER = join(INSTALL_FOLDER, 'dist/jobtypes/sandbox/network');

/**
 * Makes a network namespace in which Outrider's own helper may bind any port. The sandbox starts inside it, in a further
 * user namespace, and so has no power over it.
 */
export function networkStage(bubblewrap: string): string[] {
  const asOwner = ['--unshare-user', '--uid', '0', '--gid', '0', '--cap-add', 'ALL'];
  return [bubblewrap, ...asOwner, '--unshare-net', '--die-with-parent', '--dev-bind', '/', '/', '--'];
}

/** Runs a sandbox whose only way out is the gatekeeper. That belongs to the job, so it outlives the agent too. */
export function behindGatekeeper(bubblewrap: string, sandbox: readonly string[]): string[] {
  const node = process.execPath;
  const openDoors = `"$1" "$2" || exit; shift 2; unset NODE_CHANNEL_FD NODE_CHANNEL_SERIALIZATION_MODE ${RULES_VARIABLE}; exec "$@" 3>&-`;
  return [
    ...[node, join(FOLDER, 'gatekeeper.js'), ...networkStage(bubblewrap)],
    ...['/bin/sh', '-c', openDoors, 'bwrap', node, join(FOLDER, 'doors.js'), ...sandbox],
  ];
}
