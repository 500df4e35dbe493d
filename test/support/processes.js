import { readdirSync, readFileSync, readlinkSync } from 'node:fs';

/** A zombie counts as gone. */
export function isAlive(pid) {
  const state = statOf(pid)?.[0];
  return state !== undefined && state !== 'Z';
}

export function sessionOf(pid) {
  return Number(statOf(pid)?.[3]);
}

export function processesInSession(session) {
  return allPids().filter((pid) => sessionOf(pid) === session && isAlive(pid));
}

/** The slots whose files are under a folder, and every process in their sessions. */
export function slotProcessesUnder(folder) {
  const writesThere = (pid) => orUndefined(() => readlinkSync(`/proc/${pid}/fd/2`))?.startsWith(`${folder}/`);
  const pids = allPids();
  const sessions = new Set(pids.filter(writesThere).map(sessionOf));
  sessions.delete(sessionOf(process.pid));
  return pids.filter((pid) => sessions.has(sessionOf(pid)) && isAlive(pid));
}

export function openDescriptors(pid) {
  return readdirSync(`/proc/${pid}/fd`).length;
}

export function residentBytes(pid) {
  return Number(/^VmRSS:\s+(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) * 1024;
}

export function signal(pid, name = 'SIGKILL') {
  orUndefined(() => process.kill(pid, name));
}

function allPids() {
  return (orUndefined(() => readdirSync('/proc')) ?? []).filter((name) => /^\d+$/.test(name)).map(Number);
}

function statOf(pid) {
  const stat = orUndefined(() => readFileSync(`/proc/${pid}/stat`, 'latin1'));
  return stat?.slice(stat.lastIndexOf(')') + 2).split(' ');
}

function orUndefined(get) {
  try {
    return get();
  } catch {
    return undefined;
  }
}
