import { existsSync } from 'node:fs';
import { userInfo } from 'node:os';

/** The user that a slot runs as. */
export interface Account {
  readonly name: string;
  readonly uid: number;
  readonly gid: number;
  readonly home: string;
  readonly shell: string;
}

export function ownAccount(): Account {
  try {
    const { username, uid, gid, homedir, shell } = userInfo();
    return { name: username, uid, gid, home: homedir, shell: shell ?? '/bin/sh' };
  } catch {
    // Containers often run under a uid that has no entry in the user database.
    const uid = process.geteuid?.() ?? 0;
    return { name: String(uid), uid, gid: process.getegid?.() ?? 0, home: process.env.HOME ?? '/', shell: '/bin/sh' };
  }
}

export function accountEnvironment({ name, home, shell }: Account): Record<string, string> {
  return { HOME: home, USER: name, LOGNAME: name, SHELL: shell, UNISON_SHELL: shell };
}

/** Service accounts often have a home that does not exist. */
export function homeOrRoot({ home }: Account): string {
  return existsSync(home) ? home : '/';
}
