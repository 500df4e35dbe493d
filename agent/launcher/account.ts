import { existsSync } from 'node:fs';
import { userInfo } from 'node:os';
import type { Account } from '../../jobtypes/launcher.ts';

export function ownAccount(): Account {
  const groups = process.getgroups?.() ?? [];
  try {
    const { username, uid, gid, homedir, shell } = userInfo();
    return { name: username, uid, gid, groups, home: homedir, shell: shell ?? '/bin/sh' };
  } catch {
    // Containers often run under a uid that has no entry in the user database.
    const uid = process.geteuid?.() ?? 0;
    return {
      name: String(uid),
      uid,
      gid: process.getegid?.() ?? 0,
      groups,
      home: process.env.HOME ?? '/',
      shell: '/bin/sh',
    };
  }
}

export function accountEnvironment({ name, home, shell }: Account): Record<string, string> {
  return { HOME: home, USER: name, LOGNAME: name, SHELL: shell, UNISON_SHELL: shell };
}

/** Service accounts often have a home that does not exist. */
export function homeOrRoot({ home }: Account): string {
  return existsSync(home) ? home : '/';
}
