import { createHash, randomInt } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readdirSync, rmSync, statSync, utimes, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { Problem } from '../workload/problem.ts';
import { pause } from './clock.ts';
import { PRIVATE_FILE } from './data-folder.ts';
import { identify, isRunning, processes } from './processes/process-table.ts';

export interface InstanceLock {
  release(): void;
}

// A holder in another container or on another host cannot be looked up, so every holder keeps its file fresh.
const TOUCH_MS = 3000;
const STALE_MS = 10_000;
const TRIES = 4;

/**
 * Makes this process the only `role` on a data folder. Each contender creates a file named after itself and then looks
 * for others, so two can never both win. Nothing is written inside the file: it works on a full disk.
 */
export async function takeInstanceLock(folder: string, role: 'agent' | 'controller'): Promise<InstanceLock> {
  if (process.platform === 'win32') return takePipe(folder, role);
  const self = identify(process.pid);
  const own = `${role}.lock.${process.pid}.${self?.start ?? 0}.${pidSpace()}`;
  const path = join(folder, own);
  for (let tries = 1; ; tries += 1) {
    writeFileSync(path, '', { mode: PRIVATE_FILE });
    const toucher = setInterval(() => utimes(path, new Date(), new Date(), () => undefined), TOUCH_MS).unref();
    const release = (): void => {
      clearInterval(toucher);
      rmSync(path, { force: true });
    };
    const rivals = readdirSync(folder).filter((name) => name.startsWith(`${role}.lock.`) && name !== own);
    const holder = await findHolder(folder, rivals);
    if (holder === undefined) return { release };
    release();
    if (tries === TRIES || holder.elsewhere) {
      const where = holder.elsewhere ? ' in another container or on another host' : '';
      throw inUse(folder, role, ` (pid ${holder.pid}${where})`);
    }
    // Two that start together see each other, and both step back.
    await pause(randomInt(10, 80));
  }
}

/** The pid of the process of this host that holds a folder's lock. */
export function lockHolder(folder: string, role: string): number | undefined {
  const holders = (existsSync(folder) ? readdirSync(folder) : []).map((name) => name.split('.'));
  const [, , pid] =
    holders.find(
      ([first, second, pid, start, space]) =>
        first === role &&
        second === 'lock' &&
        space === pidSpace() &&
        isRunning({ pid: Number(pid), start: Number(start) }),
    ) ?? [];
  return pid === undefined ? undefined : Number(pid);
}

/** Windows lets only one process serve a named pipe, and closes it however that ends. */
async function takePipe(folder: string, role: string): Promise<InstanceLock> {
  const name = createHash('sha256').update(`${role} ${folder.toLowerCase()}`).digest('hex');
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen(`\\\\.\\pipe\\outrider-lock-${name}`), 'listening').catch(() =>
    Promise.reject(inUse(folder, role, '')),
  );
  return { release: () => void server.close() };
}

function inUse(folder: string, role: string, who: string): Problem {
  const cause = `Another ${role}${who} is already using the data folder ${folder}.`;
  return new Problem('conflict', cause, `Stop it first, or give this ${role} its own folder with --data.`);
}

async function findHolder(folder: string, names: string[]): Promise<{ pid: number; elsewhere: boolean } | undefined> {
  for (const name of names) {
    const [, , pid, start, space] = name.split('.');
    const elsewhere = space !== pidSpace();
    const path = join(folder, name);
    const held = elsewhere ? await isKeptFresh(path) : isRunning({ pid: Number(pid), start: Number(start) });
    if (held) return { pid: Number(pid), elsewhere };
    rmSync(path, { force: true });
  }
  return undefined;
}

async function isKeptFresh(path: string): Promise<boolean> {
  const touchedAt = (): number | undefined => statSync(path, { throwIfNoEntry: false })?.mtimeMs;
  const first = touchedAt() ?? 0;
  const waitMs = Math.min(STALE_MS, first + STALE_MS - Date.now());
  for (let waited = 0; waited < waitMs; waited += 250) {
    await pause(250);
    const latest = touchedAt();
    if (latest !== first) return latest !== undefined;
  }
  return false;
}

/** Names the set of processes within which a pid means something. */
function pidSpace(): string {
  return createHash('sha256').update(`${hostname()} ${processes.bootId()}`).digest('hex').slice(0, 12);
}
