import { amountOf, type Limits } from '../../../workload/definitions/permission-schemas.ts';
import { denial } from '../grants.ts';

export interface LimitSetting {
  /** A cgroup holds its memory and processes. */
  readonly inCgroup: boolean;
  /** In a user namespace the kernel counts the job's processes apart from its user's others. */
  readonly inNamespace: boolean;
  readonly uid: number;
}

const NEEDS_CGROUP = 'Delegate a cgroup to the agent: see docs/limits.md.';

/** Shell commands, each ended by a semicolon, that limit a process and what it starts. A limit that is lower already stays. */
export function ulimitCommands(limits: Limits | undefined, { inCgroup, inNamespace, uid }: LimitSetting): string {
  const [memory, cpuMs, bytes] = (['memory', 'cpuTime', 'fileSize'] as const).map((kind) => amountOf(limits, kind));
  if (limits && process.platform === 'win32')
    throw denial('Limits cannot be enforced on Windows.', 'Take them out, or use another agent.');
  const settings: string[] = [];
  // Both of these limits end a process with a signal that dumps core.
  if (cpuMs !== undefined || bytes !== undefined) settings.push('ulimit -c 0');
  if (cpuMs !== undefined) {
    // SIGXCPU at the soft limit says why, where SIGKILL at the hard one would not.
    const seconds = Math.ceil(cpuMs / 1000);
    settings.push(`ulimit -t ${seconds + 1}`, `ulimit -S -t ${seconds}`);
  }
  if (bytes !== undefined) settings.push(`ulimit -f ${Math.floor(bytes / 512)}`);
  if (memory !== undefined && !inCgroup) {
    if (process.platform !== 'linux') throw denial('Memory can be limited only on Linux.', 'Use a Linux agent.');
    // Not -v: runtimes such as V8 and the JVM reserve far more address space than they ever use.
    settings.push(`ulimit -d ${Math.floor(memory / 1024)}`);
  }
  if (limits?.processes !== undefined && !inCgroup) {
    if (!inNamespace || uid === 0) {
      const cause = 'Without a cgroup, processes can be limited only in a sandbox, and not for root.';
      throw denial(cause, NEEDS_CGROUP);
    }
    // The sandbox's first process counts too. dash and mksh call the limit -p.
    const count = limits.processes + 1;
    settings.push(`ulimit -u ${count} || ulimit -p ${count}`);
  }
  return settings.length > 0 ? `{ ${settings.join('; ')}; } 2>/dev/null; ` : '';
}

/** Runs a command under those limits. The shell signs its errors with `name`. */
export function underUlimits(commands: string, name: string, argv: readonly string[]): readonly string[] {
  return commands === '' ? argv : ['/bin/sh', '-c', `${commands}exec "$@"`, name, ...argv];
}
