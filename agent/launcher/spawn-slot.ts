import { closeSync, openSync, readFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import { execa, type Options } from 'execa';
import { PRIVATE_FILE } from '../../host/data-folder.ts';
import { INSTALL_FOLDER } from '../../host/installation.ts';
import { builtFile } from '../../host/installation.ts';
import { accountEnvironment, ownAccount } from './account.ts';
import { slotFiles } from './slot-handle.ts';

export interface SlotSettings {
  /** Where the spool and status files go. */
  readonly folder: string;
  readonly shell: string;
  /** What every job's environment starts from. */
  readonly env: Readonly<Record<string, string>>;
}

// Read once, at start: an upgrade may replace the installation under a running agent.
const SOURCE = readFileSync(builtFile('agent/launcher/slot.sh'), 'utf8').replace(/^ *#.*\n/gm, '');
const BECOME_USER = join(INSTALL_FOLDER, 'dist/agent/launcher/become-user.js');

/**
 * Starts slot.sh as the leader of a new session, and returns the socket to it. The slot gets its files as open
 * descriptors, so one that runs as another user needs no way into the agent's private folder.
 */
export async function spawnSlot(
  { name, secret, user }: { name: string; secret: string; user: string | undefined },
  settings: SlotSettings,
): Promise<{ pid: number; socket: Socket }> {
  const { spool, status } = slotFiles(settings.folder, name);
  // Under `-c`, bash would not announce the signal that ends a job. It and BusyBox go by the last part of their name.
  const argv0 = `${name}/sh`;
  const [program, ...args] =
    user === undefined ? [settings.shell, '-s'] : [process.execPath, BECOME_USER, user, settings.shell, argv0];
  const descriptors: number[] = [];
  try {
    for (const path of [spool, status]) descriptors.push(openSync(path, 'ax', PRIVATE_FILE));
    const subprocess = execa(program, args, {
      // execa's types list only the descriptors up to 9.
      argv0: user === undefined ? argv0 : undefined,
      stdio: ['pipe', ...descriptors, 'pipe'] as unknown as Options['stdio'],
      env: { ...settings.env, ...accountEnvironment(ownAccount()) },
      extendEnv: false,
      cwd: '/',
      detached: true,
      cleanup: false,
      buffer: false,
      reject: false,
    });
    if (subprocess.pid === undefined) throw (await subprocess).cause;
    subprocess.unref();
    subprocess.stdin?.end(`__o_secret=${secret}\n${SOURCE}`);
    return { pid: subprocess.pid, socket: subprocess.stdio[3] as unknown as Socket };
  } finally {
    for (const descriptor of descriptors) closeSync(descriptor);
  }
}
