import { userInfo } from 'node:os';
import type { Account } from '../../jobtypes/launcher.ts';
import { errorCode, messageOf } from '../../workload/problem.ts';

const posix = process as Required<NodeJS.Process> & { initgroups(user: string, group: number): void };

/** Makes this root process another user's for good. Node's own `uid` option would drop the supplementary groups. */
export function switchUser(user: string, defaultShell = '/bin/sh'): Account {
  // Node looks up only the effective user, through every name service that the host has.
  posix.seteuid(user);
  const { username, uid, gid, homedir, shell } = userInfo();
  posix.seteuid(0);
  posix.initgroups(username, gid);
  posix.setgid(gid);
  posix.setuid(uid);
  return { name: username, uid, gid, groups: posix.getgroups(), home: homedir, shell: shell ?? defaultShell };
}

export function switchFailure(error: unknown): string {
  return errorCode(error) === 'ERR_UNKNOWN_CREDENTIAL' ? 'there is no such user on this host' : messageOf(error);
}
