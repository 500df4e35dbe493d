import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { createHash } from 'node:crypto';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { writeDurably } from '../../host/durable-file.ts';
import { Failure, RC } from './failure.ts';
import { IS_ROOT } from './owner.ts';

export interface Entry {
  readonly user: string;
  readonly folder: string;
}

export const RECOVER = 'Run the command again with -recovInstReg true, and -inst_dir if that is not the default.';

/** A file for each installation, so that two installers never write the same one. */
export class Registry {
  readonly folder = process.env.OUTRIDER_REGISTRY ?? defaultFolder();

  /** With `recovers`, damaged entries are passed over, and `dropDamaged` removes them. */
  entries(recovers = false): Entry[] {
    const read = this.#read();
    const damaged = read.find(({ entry }) => entry === undefined);
    if (damaged && !recovers) throw new Failure(RC.registry, `The registry file ${damaged.path} is damaged.`, RECOVER);
    return read.flatMap(({ entry }) => entry ?? []);
  }

  dropDamaged(): void {
    for (const { path, entry } of this.#read()) if (entry === undefined) rmSync(path);
  }

  add(entry: Entry): void {
    mkdirSync(this.folder, { recursive: true });
    writeDurably(this.#fileOf(entry.folder), `${JSON.stringify(entry)}\n`);
    chmodSync(this.#fileOf(entry.folder), 0o644);
  }

  remove(folder: string): void {
    rmSync(this.#fileOf(folder), { force: true });
  }

  #fileOf(folder: string): string {
    return join(this.folder, `${tagOf(folder)}.json`);
  }

  #read(): { path: string; entry?: Entry }[] {
    const names = existsSync(this.folder) ? readdirSync(this.folder).filter((name) => name.endsWith('.json')) : [];
    return names
      .map((name) => join(this.folder, name))
      .map((path) => {
        try {
          const { user, folder } = JSON.parse(readFileSync(path, 'utf8')) as Partial<Entry>;
          return { path, entry: typeof user === 'string' && typeof folder === 'string' ? { user, folder } : undefined };
        } catch {
          return { path };
        }
      });
  }
}

/** Tells the installations of a host apart. */
export function tagOf(folder: string): string {
  return createHash('sha256').update(folder).digest('hex').slice(0, 8);
}

function defaultFolder(): string {
  if (process.platform === 'win32') return join(process.env.ProgramData ?? homedir(), 'Outrider', 'registry');
  return IS_ROOT ? '/etc/outrider/registry' : join(homedir(), '.outrider-registry');
}
