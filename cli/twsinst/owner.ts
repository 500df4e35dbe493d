import { spawnSync, type SpawnSyncReturns } from 'node:child_process';
import { existsSync } from 'node:fs';
import { userInfo } from 'node:os';
import { Failure, RC } from './failure.ts';

const posix = process as Required<NodeJS.Process> & { initgroups(user: string, group: number): void };
export const IS_ROOT = process.geteuid?.() === 0;

/** The user that an agent is installed for. What that user can write, root touches only with that user's rights. */
export class Owner {
  private constructor(
    readonly name: string,
    readonly uid: number,
    readonly gid: number,
    readonly home: string,
  ) {}

  static named(wanted: string | undefined, skipsCheck = false): Owner {
    const self = userInfo();
    const name = wanted ?? (IS_ROOT ? process.env.SUDO_USER : self.username);
    if (name === undefined) throw new Failure(RC.user, 'There is no user to install for.', 'Name one with -uname.');
    if (process.platform === 'win32') {
      const isKnown =
        skipsCheck ||
        name.toLowerCase() === self.username.toLowerCase() ||
        spawnSync('net', ['user', name]).status === 0;
      if (!isKnown)
        throw new Failure(
          RC.user,
          `There is no user ${name} on this host.`,
          'Create it, or for a domain user add -skip_usercheck.',
        );
      return new Owner(name, -1, -1, '');
    }
    if (!IS_ROOT && name !== self.username)
      throw new Failure(RC.user, `Only root can act for user ${name}.`, 'Run this as root, or as that user.');
    const { uid, gid, homedir } = IS_ROOT ? lookUp(name) : self;
    if (uid === 0)
      throw new Failure(
        RC.user,
        `${name} is root, and an installed agent never runs jobs as root.`,
        'Name an ordinary user with -uname.',
      );
    if (!skipsCheck && !existsSync(homedir))
      throw new Failure(
        RC.user,
        `The home of ${name}, ${homedir}, does not exist.`,
        'Create it, or give -inst_dir and -skip_usercheck.',
      );
    return new Owner(name, uid, gid, homedir);
  }

  act<Result>(action: () => Result): Result {
    if (process.geteuid?.() !== 0) return action();
    posix.initgroups(this.name, this.gid);
    posix.setegid(this.gid);
    posix.seteuid(this.uid);
    try {
      return action();
    } finally {
      posix.seteuid(0);
      posix.setegid(0);
    }
  }

  /** With the user's own rights, since the pid comes from a file that the user can write. */
  signal(pid: number, name: 'SIGTERM' | 'SIGKILL'): void {
    if (process.platform === 'win32') process.kill(pid);
    else this.run(['/bin/sh', '-c', `kill -s ${name.slice(3)} ${pid}`]);
  }

  run([program = '', ...args]: readonly string[]): SpawnSyncReturns<string> {
    const env = { ...process.env, OUTRIDER_JOIN_TOKEN: undefined };
    return spawnSync(program, args, {
      ...(IS_ROOT && { uid: this.uid, gid: this.gid }),
      cwd: '/',
      env,
      encoding: 'utf8',
      timeout: 60_000,
    });
  }
}

// Node looks up only the effective user, through every name service that the host has.
function lookUp(name: string): ReturnType<typeof userInfo> & { homedir: string } {
  try {
    posix.seteuid(name);
    return userInfo();
  } catch {
    throw new Failure(RC.user, `There is no user ${name} on this host.`, 'Create it, with a home, and run this again.');
  } finally {
    posix.seteuid(0);
  }
}
