import { readdirSync, rmSync } from 'node:fs';
import { setPriority } from 'node:os';
import { join, resolve } from 'node:path';
import { processes } from '../../host/processes/process-table.ts';
import { ownObserver } from '../../jobtypes/filewatch/scan.ts';
import type { Observer } from '../../jobtypes/filewatch/sight.ts';
import type { Execution } from '../../jobtypes/job-type.ts';
import type { Launcher, ProcessRequest } from '../../jobtypes/launcher.ts';
import { errorCode, messageOf } from '../../workload/problem.ts';
import { accountEnvironment, homeOrRoot, ownAccount } from './account.ts';
import { encodeJobRequest } from './job-request.ts';
import { removeScratchFolders, ScratchFolder } from './scratch-folder.ts';
import { SlotExecution } from './slot-execution.ts';
import type { SlotHandle } from './slot-handle.ts';
import { SlotPool } from './slot-pool.ts';
import type { Slot } from './slot.ts';
import type { SlotSettings } from './spawn-slot.ts';
import { UserObserver } from './user-observer.ts';

export interface LauncherSettings extends SlotSettings {
  /** Where jobs start, and what a relative `cwd` is relative to. Default: the user's home. */
  readonly cwd?: string;
}

/** The launcher for POSIX systems. */
export class SlotLauncher implements Launcher {
  readonly #pool: SlotPool;
  readonly #self = ownAccount();
  readonly #adopted = new Set<string>();
  readonly #observers = new Map<string, UserObserver>();
  readonly #inherited: string[];

  constructor(private readonly settings: LauncherSettings) {
    this.#pool = new SlotPool(settings);
    this.#inherited = Object.keys({ ...settings.env, ...accountEnvironment(this.#self) });
  }

  readonly observer = (user = this.#self.name): Observer => {
    const { cwd } = this.settings;
    if (user === this.#self.name) return ownObserver(cwd ?? homeOrRoot(this.#self));
    if (this.#self.uid !== 0) {
      const cause = `the agent runs as ${this.#self.name}, and only one that runs as root can look as user ${user}`;
      return () => Promise.resolve({ kind: 'denied', cause });
    }
    const observer = this.#observers.get(user) ?? new UserObserver(cwd === undefined ? [user] : [user, cwd]);
    this.#observers.set(user, observer);
    return observer.observe;
  };

  async prepare(request: ProcessRequest): Promise<Execution> {
    const slot = await this.#slotFor(request.user);
    const scratch = new ScratchFolder(slot, this.settings.folder);
    try {
      if (slot.waiting === undefined) throw new Error('Its slot was killed');
      const waiting = slot.waiting;
      const cwd = resolve(this.settings.cwd ?? homeOrRoot(slot.account), request.cwd ?? '.');
      const command = await request.command({
        ...{ name: `${slot.name}/sh`, pid: waiting.job.pid, account: slot.account, cwd, inherited: this.#inherited },
        ...{ place: scratch.place, temporaryFolder: scratch.temporaryFolder, bring: (path) => path },
      });
      if (request.nice !== undefined) setNice(waiting.job.pid, request.nice);
      const handle: SlotHandle = {
        slot: slot.name,
        secret: slot.secret,
        number: slot.number,
        offset: slot.offset,
        boot: processes.bootId(),
        ...waiting,
        mark: `OUTRIDER_PROCESS_MARK=${slot.name}.${slot.number}`,
        scratch: scratch.path,
        temporary: scratch.temporary,
        contained: command.contained,
        request: { program: command.program ?? command.argv[0] ?? '', cwd, stdin: command.stdin },
      };
      const env = { ...command.env, OUTRIDER_PROCESS_MARK: `${slot.name}.${slot.number}` };
      const own = {
        slot,
        confidential: request.confidential ?? false,
        request: encodeJobRequest({ ...command, env }, cwd),
      };
      return new SlotExecution(handle, this.settings.folder, this.#pool, own);
    } catch (error) {
      removeScratchFolders(scratch.path, scratch.temporary);
      this.#pool.retire(slot);
      throw error;
    }
  }

  recover(stored: unknown): Execution {
    const handle = stored as SlotHandle;
    this.#adopted.add(handle.slot);
    return new SlotExecution(handle, this.settings.folder, this.#pool);
  }

  /** Deletes the files of an earlier agent's slots, except those recovered. Call before the first `prepare`. */
  sweep(): void {
    for (const name of readdirSync(this.settings.folder)) {
      if (!this.#adopted.has(name.replace(/\..*/, ''))) rmSync(join(this.settings.folder, name), { recursive: true });
    }
    this.#adopted.clear();
  }

  close(): void {
    for (const observer of this.#observers.values()) observer.close();
    this.#pool.close();
  }

  async #slotFor(wanted: string | undefined): Promise<Slot> {
    const user = wanted === this.#self.name ? undefined : wanted;
    if (user !== undefined && this.#self.uid !== 0) {
      throw new Error(
        `Cannot run as user ${user}: the agent runs as ${this.#self.name}, and only root can switch users`,
      );
    }
    return this.#pool.take(user).catch((error: unknown) => {
      const what = user === undefined ? 'Cannot start a slot' : `Cannot run as user ${user}`;
      throw new Error(`${what}: ${messageOf(error)}`, { cause: error });
    });
  }
}

function setNice(pid: number, nice: number): void {
  try {
    setPriority(pid, nice);
  } catch (error) {
    const refused = ['EACCES', 'EPERM'].includes(errorCode((error as { info?: unknown }).info) ?? '');
    const cause = refused ? "only root can go below the agent's own niceness" : messageOf(error);
    throw new Error(`Cannot set nice ${nice}: ${cause}`, { cause: error });
  }
}
