import { spawn } from 'node:child_process';
import { chmodSync, chownSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { CommandSetting } from '../../jobtypes/launcher.ts';
import type { Slot } from './slot.ts';

/** Where a root agent keeps the scripts of other users' jobs, who cannot enter its data folder. Sandboxes hide it. */
export const SHARED_SCRATCH = '/var/run/outrider-jobs';

/** Holds a job's script and input while it runs. Most jobs have neither, and get no folder. */
export class ScratchFolder {
  path?: string;
  temporary?: string;

  constructor(
    private readonly slot: Slot,
    private readonly slotsFolder: string,
  ) {}

  readonly place: CommandSetting['place'] = (name, text, how) => {
    const { user, account } = this.slot;
    // The folder stays the agent's, so that the job cannot plant a link in it.
    this.path ??= mkdtempSync(join(user === undefined ? this.slotsFolder : sharedFolder(), `${this.slot.name}.`));
    const file = join(this.path, name);
    writeFileSync(file, text, { flag: 'wx', mode: how?.writable ? 0o600 : 0o500 });
    if (user !== undefined) {
      chownSync(file, account.uid, account.gid);
      chmodSync(this.path, 0o711);
    }
    return file;
  };

  readonly temporaryFolder = (): string => {
    const { user, account, name } = this.slot;
    this.temporary = mkdtempSync(join(tmpdir(), `${name}.`));
    if (user !== undefined) chownSync(this.temporary, account.uid, account.gid);
    return this.temporary;
  };
}

export function removeScratchFolders(path: string | undefined, temporary: string | undefined): void {
  if (path !== undefined) rmSync(path, { recursive: true, force: true });
  // The job could write here. Unlike rmSync, rm cannot be led astray by a folder that turns into a link.
  if (temporary !== undefined)
    spawn('/bin/rm', ['-rf', '--', temporary], { stdio: 'ignore' }).on('error', () => undefined);
}

function sharedFolder(): string {
  try {
    mkdirSync(SHARED_SCRATCH, { recursive: true });
    chmodSync(SHARED_SCRATCH, 0o711);
    return SHARED_SCRATCH;
  } catch {
    // A container's root may be read-only.
    return tmpdir();
  }
}
