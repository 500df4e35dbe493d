// Run by a root agent as `node become-user.js USER SHELL ARGV0`: starts a slot as USER, and exits.
// Node's own `uid` option for child processes would drop the user's supplementary groups.
import { spawn } from 'node:child_process';
import { writeSync } from 'node:fs';
import { userInfo } from 'node:os';
import { errorCode, messageOf } from '../../workload/problem.ts';
import { accountEnvironment, type Account } from './account.ts';

const CONTROL = 3;

const posix = process as Required<NodeJS.Process> & { initgroups(user: string, group: number): void };
const [user = '', shell = '', argv0] = process.argv.slice(2);

try {
  // Node looks up only the effective user, through every name service that the host has.
  posix.seteuid(user);
  const { username, uid, gid, homedir, shell: loginShell } = userInfo();
  posix.seteuid(0);
  posix.initgroups(username, gid);
  posix.setgid(gid);
  posix.setuid(uid);
  const account: Account = { name: username, uid, gid, home: homedir, shell: loginShell ?? shell };
  writeSync(CONTROL, `account ${JSON.stringify(account)}\n`);
  const env = { ...process.env, ...accountEnvironment(account) };
  spawn(shell, ['-s'], { argv0, env, detached: true, stdio: [0, 1, 2, CONTROL] }).unref();
} catch (error) {
  const unknown = errorCode(error) === 'ERR_UNKNOWN_CREDENTIAL';
  writeSync(CONTROL, `refused ${unknown ? 'there is no such user on this host' : messageOf(error)}\n`);
}
