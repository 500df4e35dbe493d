import { spawnSync } from 'node:child_process';
import type { ProcessEntry, ProcessSource } from './process-source.ts';

let bootId: string | undefined;

/** macOS, the BSDs and other systems whose `ps` can print start times. */
export const psSource: ProcessSource = {
  bootId: () => (bootId ??= String(ps('-p', '1')[0]?.start)),
  read: (pid) => ps('-p', String(pid))[0],
  list: () => ps('-A'),
  hasVariable: () => false,
  openOn: () => undefined,
  isBlocking: () => false,
  innerPid: () => undefined,
  lastPid: () => undefined,
};

function ps(...selection: string[]): ProcessEntry[] {
  const columns = ['pid', 'ppid', 'pgid', 'stat', 'lstart'].flatMap((column) => ['-o', `${column}=`]);
  const env = { PATH: '/bin:/usr/bin', LC_ALL: 'C', TZ: 'UTC' };
  const { stdout, error } = spawnSync('ps', [...selection, ...columns], { env, encoding: 'utf8', maxBuffer: Infinity });
  if (error) throw error;
  return [...stdout.matchAll(/^\s*(\d+)\s+(\d+)\s+(\d+)\s+(\S+)\s+(.+)$/gm)].map(
    ([, pid, parent, group, state = '', started = '']) => ({
      pid: Number(pid),
      parent: Number(parent),
      session: Number(group),
      start: Date.parse(`${started} UTC`),
      zombie: state.startsWith('Z'),
      handlesTerm: true,
    }),
  );
}
