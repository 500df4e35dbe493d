import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import type { Socket } from 'node:net';
import { readIfPresent } from '../../host/durable-file.ts';
import type { ProcessIdentity } from '../../host/processes/process-source.ts';
import { identify } from '../../host/processes/process-table.ts';
import type { Account } from '../../jobtypes/launcher.ts';
import { ownAccount } from './account.ts';
import type { JobRequest } from './job-request.ts';
import { slotFiles } from './slot-handle.ts';
import { JOBS_IN_STATUS_FILE, trimStatusFile } from './slot-status.ts';
import { spawnSlot, type SlotSettings } from './spawn-slot.ts';

/** The processes of a slot that is waiting for a job. */
export interface SlotProcesses {
  readonly leader: ProcessIdentity;
  readonly server: ProcessIdentity;
  readonly job: ProcessIdentity;
}

export interface EndNotice {
  readonly code: number;
  /** The slot itself was hit by a signal. */
  readonly signalled: boolean;
}

/** The agent's side of one running slot.sh. */
export class Slot {
  readonly name = `outrider-slot-${randomBytes(6).toString('hex')}`;
  readonly secret = randomBytes(12).toString('hex');
  readonly createdAt = performance.now();
  account: Account = ownAccount();
  /** Set while the slot can take a job. */
  waiting?: SlotProcesses;
  /** The session's id. */
  session?: number;
  /** The number, and the place in the spool file, of the current or next job. */
  number = 1;
  offset = 0;
  /** Called when the current job's process has ended; with no notice if the slot died instead. */
  onEnd?: (notice?: EndNotice) => void;
  closed = false;

  #socket?: Socket;
  #known?: SlotProcesses;
  #refusal?: string;
  #kept = '';
  #lastUsual = '';
  #usualBefore = '';
  #onReady?: () => void;

  constructor(
    /** Undefined for the agent's own user. */
    readonly user: string | undefined,
    private readonly settings: SlotSettings,
  ) {}

  async start(): Promise<void> {
    try {
      const { pid, socket } = await spawnSlot(this, this.settings);
      // Known at once, or the jobs that end meanwhile would take this slot for something that they left behind.
      this.session = pid;
      this.#listen(socket);
      await this.#ready();
      if (this.waiting) return;
      const said = readIfPresent(slotFiles(this.settings.folder, this.name).status)?.trim() ?? '';
      throw new Error(this.#refusal ?? `its shell ended at once (${said || 'it said nothing'})`);
    } catch (error) {
      this.retire();
      throw error;
    }
  }

  send({ usual, rest }: JobRequest): void {
    this.waiting = undefined;
    this.#lastUsual = usual;
    this.#socket?.write(usual === this.#kept ? rest : `c\n${usual}${rest}`);
  }

  /** Has the slot fork the process for its next job. `waiting` says whether it did. */
  async next(offset: number): Promise<void> {
    const { status } = slotFiles(this.settings.folder, this.name);
    if (this.number % JOBS_IN_STATUS_FILE === 0 && !trimStatusFile(status)) this.disconnect();
    this.number += 1;
    this.offset = offset;
    this.onEnd = undefined;
    // Only what two jobs in a row have had is worth reading twice.
    const isWorthKeeping = this.#lastUsual === this.#usualBefore && this.#lastUsual !== this.#kept;
    if (isWorthKeeping) this.#kept = this.#lastUsual;
    this.#usualBefore = this.#lastUsual;
    this.#socket?.write(isWorthKeeping ? `keep\n${this.#kept}.\n` : 'next\n');
    await this.#ready();
  }

  /** The slot finishes the job that it has, and exits. Its files stay for whoever adopts that job. */
  disconnect(): void {
    this.closed = true;
    this.waiting = undefined;
    this.#socket?.destroy();
  }

  retire(): void {
    this.disconnect();
    try {
      for (const path of Object.values(slotFiles(this.settings.folder, this.name))) rmSync(path, { force: true });
    } catch {
      // The disk is failing. The next agent sweeps up what is left.
    }
  }

  #ready(): Promise<void> {
    return new Promise((resolve) => {
      this.#onReady = resolve;
      if (this.closed) resolve();
    });
  }

  #listen(socket: Socket): void {
    this.#socket = socket;
    let partial = '';
    socket.on('data', (chunk: Buffer) => {
      const lines = (partial + chunk.toString()).split('\n');
      partial = lines.pop() ?? '';
      for (const line of lines) this.#hear(line);
    });
    socket.on('error', () => undefined);
    socket.on('close', () => {
      this.disconnect();
      this.#onReady?.();
      this.onEnd?.();
    });
    if (this.closed) socket.destroy();
  }

  #hear(line: string): void {
    const [word = '', ...values] = line.split(' ');
    if (word === 'account' && !this.#known) this.account = JSON.parse(values.join(' ')) as Account;
    else if (word === 'refused') this.#refusal = values.join(' ');
    else {
      if (word === 'ready') this.#identify(values.map(Number));
      else this.waiting = undefined;
      this.#onReady?.();
      if (word === 'ended') this.onEnd?.({ code: Number(values[0]), signalled: values[1] === 'signalled' });
    }
  }

  #identify([leaderPid = 0, serverPid = 0, jobPid = 0]: number[]): void {
    try {
      const leader = this.#known?.leader ?? identify(leaderPid);
      const server = this.#known?.server ?? identify(serverPid);
      const job = identify(jobPid);
      if (leader && server && job) this.waiting = this.#known = { leader, server, job };
      this.session = leader?.pid;
    } catch (error) {
      this.#refusal = String(error);
    }
  }
}
