// Run by a root agent as `node become-user.js USER SHELL ARGV0`: starts a slot as USER, and exits.
import { spawn } from 'node:child_process';
import { writeSync } from 'node:fs';
import { accountEnvironment } from './account.ts';
import { switchFailure, switchUser } from './switch-user.ts';

const CONTROL = 3;

const [user = '', shell = '', argv0] = process.argv.slice(2);

try {
  const account = switchUser(user, shell);
  writeSync(CONTROL, `account ${JSON.stringify(account)}\n`);
  const env = { ...process.env, ...accountEnvironment(account) };
  spawn(shell, ['-s'], { argv0, env, detached: true, stdio: [0, 1, 2, CONTROL] }).unref();
} catch (error) {
  writeSync(CONTROL, `refused ${switchFailure(error)}\n`);
}
