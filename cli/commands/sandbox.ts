import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { agentEnvironment } from '../../agent/attempts/job-environment.ts';
import { accountEnvironment, ownAccount } from '../../agent/launcher/account.ts';
import { hostSandbox } from '../../agent/host-sandbox.ts';
import type { CommandSetting } from '../../jobtypes/launcher.ts';
import { confine } from '../../jobtypes/sandbox/confine.ts';
import { limitsUnder, requireType, requireUser } from '../../jobtypes/sandbox/policy-rules.ts';
import { messageOf, Problem } from '../../workload/problem.ts';
import { ownFolders } from '../default-folders.ts';
import { restrictionsOf, type RestrictionOptions } from '../restrictions.ts';

interface SandboxOptions extends RestrictionOptions {
  readonly policy?: string;
  readonly cwd?: string;
  readonly env?: Record<string, string>;
}

/** Runs a command here as an agent would, but with this terminal for its input and output. */
export async function sandbox(options: SandboxOptions, argv: string[]): Promise<number> {
  const { env = {}, cwd = '.' } = options;
  const asked = restrictionsOf({ ...options, sandbox: true });
  const host = hostSandbox(options.policy, ownFolders());
  const account = ownAccount();
  requireType(host.policy, 'native');
  requireUser(host.policy, account);
  const job = { ...asked, env, limits: limitsUnder(host.policy, asked.limits) };
  const { TERM } = process.env;
  const inherited = {
    ...agentEnvironment('LOCAL', process.env),
    ...accountEnvironment(account),
    ...(TERM && { TERM }),
  };

  let scratch: string | undefined;
  const temporaryFolder = (): string => (scratch ??= mkdtempSync(join(tmpdir(), 'outrider-sandbox-')));
  const setting: CommandSetting = {
    ...{
      name: 'outrider',
      pid: process.pid,
      account,
      cwd: resolve(cwd),
      inherited: Object.keys(inherited),
      temporaryFolder,
    },
    bring: (path) => path,
    place(name, text) {
      writeFileSync(join(temporaryFolder(), name), text);
      return join(temporaryFolder(), name);
    },
  };
  try {
    const { command } = await confine({ command: () => ({ argv, env }) }, setting, {
      job,
      host,
      inCgroup: false,
      reports: false,
    }).catch(asProblem);
    const [program = '', ...args] = command.argv;
    const child = spawn(program, args, { env: { ...inherited, ...command.env }, stdio: 'inherit' });
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, () => child.kill(signal));
    const [code, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals];
    return code ?? 128 + constants.signals[signal];
  } finally {
    if (scratch !== undefined) rmSync(scratch, { recursive: true, force: true });
  }
}

function asProblem(error: unknown): never {
  throw error instanceof Problem ? error : new Problem('invalid', `${messageOf(error)}.`, 'Nothing was run.');
}
