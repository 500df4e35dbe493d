import { randomBytes } from 'node:crypto';
import { mkdtempSync, readdirSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { ownObserver } from '../../jobtypes/filewatch/scan.ts';
import type { Observer } from '../../jobtypes/filewatch/sight.ts';
import type { Execution } from '../../jobtypes/job-type.ts';
import type { Launcher, ProcessRequest } from '../../jobtypes/launcher.ts';
import { homeOrRoot, ownAccount } from '../launcher/account.ts';
import type { LauncherSettings } from '../launcher/slot-launcher.ts';
import { KeeperExecution, removeFolder } from './keeper-execution.ts';
import type { KeeperHandle } from './keeper-files.ts';

// Programs do not work without these.
const OF_WINDOWS =
  /^(Path|PathExt|ComSpec|SystemRoot|SystemDrive|WinDir|Te?mp|OS|ComputerName|User(Name|Domain|Profile)|Home(Drive|Path)|(Local)?AppData|(Common)?Program.*|AllUsersProfile|Public|PSModulePath|.*Processor.*)$/i;

/** The launcher for Windows, which has no fork and no shell fit to be a slot. Each job gets a small Node process as its keeper. */
export class KeeperLauncher implements Launcher {
  readonly #account = ownAccount();
  readonly #adopted = new Set<string>();

  constructor(private readonly settings: Omit<LauncherSettings, 'shell'>) {}

  readonly observer = (user?: string): Observer =>
    this.#isOther(user)
      ? () => Promise.resolve({ kind: 'denied', cause: "on Windows, only the agent's own user can look" })
      : ownObserver(this.#home);

  async prepare(request: ProcessRequest): Promise<Execution> {
    const { user, nice } = request;
    if (this.#isOther(user))
      throw new Error(
        `Cannot run as user ${user ?? ''}: on Windows, jobs run as the agent's user, ${this.#account.name}`,
      );
    const folder = mkdtempSync(join(this.settings.folder, 'job-'));
    const [cwd, inherited] = [resolve(this.#home, request.cwd ?? '.'), this.#environment()];
    let temporary: string | undefined;
    try {
      const { argv, env, stdin } = await request.command({
        ...{ name: 'outrider', pid: 0, account: this.#account, cwd, inherited: Object.keys(inherited) },
        bring: (path) => path,
        temporaryFolder: () => (temporary = mkdtempSync(join(tmpdir(), 'outrider-'))),
        place(name, text) {
          writeFileSync(join(folder, name), text);
          return join(folder, name);
        },
      });
      const handle = { folder, temporary, pipe: `\\\\.\\pipe\\outrider-${randomBytes(16).toString('hex')}` };
      return new KeeperExecution(handle, { ...handle, argv, env: merged(inherited, env), cwd, stdin, nice });
    } catch (error) {
      removeFolder(folder);
      throw error;
    }
  }

  recover(stored: unknown): Execution {
    this.#adopted.add((stored as KeeperHandle).folder);
    return new KeeperExecution(stored as KeeperHandle);
  }

  /** Deletes the folders of an earlier agent's jobs, except those recovered. */
  sweep(): void {
    const folders = readdirSync(this.settings.folder).map((name) => join(this.settings.folder, name));
    for (const folder of folders) if (!this.#adopted.has(folder)) removeFolder(folder);
  }

  close(): void {
    this.#adopted.clear();
  }

  get #home(): string {
    return this.settings.cwd ?? homeOrRoot(this.#account);
  }

  #isOther(user: string | undefined): boolean {
    return user !== undefined && user.toLowerCase() !== this.#account.name.toLowerCase();
  }

  #environment(): Record<string, string> {
    const own = Object.entries(process.env).flatMap(([name, value = '']) =>
      OF_WINDOWS.test(name) ? [[name, value] as const] : [],
    );
    return merged(Object.fromEntries(own), this.settings.env);
  }
}

/** Windows does not tell PATH from Path. */
function merged(...sets: Readonly<Record<string, string>>[]): Record<string, string> {
  return Object.fromEntries(
    new Map(sets.flatMap((set) => Object.entries(set)).map((entry) => [entry[0].toUpperCase(), entry])).values(),
  );
}
