import { spawnSync } from 'node:child_process';

/** Ends a process and all that descend from it, at once: Windows has no signal that asks a program without a window to end. */
export function killTree(root: number): void {
  if (run('taskkill', '/T', '/F', '/PID', String(root)).status === 0) return;
  // Wine's taskkill has no /T.
  const listing = run('wmic', 'process', 'get', 'ParentProcessId,ProcessId').stdout?.replace(/[^ -~\n]/g, '') ?? '';
  const pairs = [...listing.matchAll(/^(\d+) +(\d+)/gm)].map(
    ([, parent, pid]) => [Number(parent), Number(pid)] as const,
  );
  const tree = new Set([root]);
  for (const member of tree) for (const [parent, pid] of pairs) if (parent === member) tree.add(pid);
  for (const pid of tree) {
    try {
      process.kill(pid);
    } catch {
      // It has ended.
    }
  }
}

function run(program: string, ...args: string[]): { status: number | null; stdout?: string } {
  return spawnSync(program, args, { encoding: 'latin1', windowsHide: true });
}
