import { chmodSync, chownSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Slot } from './slot.ts';

/** Holds a job's script and input while it runs. Most jobs have neither, and get no folder. */
export class ScratchFolder {
  path?: string;

  constructor(
    private readonly slot: Slot,
    private readonly slotsFolder: string,
  ) {}

  readonly place = (name: string, text: string): string => {
    const { user, account } = this.slot;
    // Another user cannot enter the data folder. The folder stays the agent's, so that the job cannot plant a link in it.
    this.path ??= mkdtempSync(join(user === undefined ? this.slotsFolder : tmpdir(), `${this.slot.name}.`));
    const file = join(this.path, name);
    writeFileSync(file, text, { flag: 'wx', mode: 0o500 });
    if (user !== undefined) {
      chownSync(file, account.uid, account.gid);
      chmodSync(this.path, 0o711);
    }
    return file;
  };
}

export function removeScratchFolder(path: string | undefined): void {
  if (path !== undefined) rmSync(path, { recursive: true, force: true });
}
