import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, openSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { accountEnvironment } from '../../agent/launcher/account.ts';
import { switchUser } from '../../agent/launcher/switch-user.ts';
import type { Instance } from './instance.ts';
import { IS_ROOT } from './owner.ts';

const MAX_LOG_BYTES = 10 * 1024 * 1024;

/** Becomes the user for good, and starts the agent on its own. Returns if that ends, or when standard input does. */
export async function launch(instance: Instance, user: string): Promise<void> {
  const account = IS_ROOT ? switchUser(user) : undefined;
  const { agentLog, home, data } = instance;
  if ((statSync(agentLog, { throwIfNoEntry: false })?.size ?? 0) > MAX_LOG_BYTES)
    renameSync(agentLog, `${agentLog}.old`);
  if (existsSync(join(home, 'agent.env'))) process.loadEnvFile(join(home, 'agent.env'));
  const [program = '', ...args] = instance.command(instance.require().current, 'outrider');
  const log = openSync(agentLog, 'a', 0o600);
  const agent = spawn(program, [...args, 'agent', '--data', data], {
    ...{ cwd: data, detached: true, windowsHide: true, stdio: ['ignore', log, log] },
    env: { ...process.env, ...(account && accountEnvironment(account)) },
  });
  agent.unref();
  await Promise.race([once(agent, 'exit'), once(process.stdin.resume(), 'end')]);
  process.stdin.destroy();
}
