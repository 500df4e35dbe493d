import { spawnSync } from 'node:child_process';
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Failure, RC } from './failure.ts';
import type { Flags } from './flags.ts';
import type { Instance, InstanceRecord } from './instance.ts';
import { IS_ROOT } from './owner.ts';
import { tagOf } from './registry.ts';
import { launchdJob, systemdUnit } from './service-files.ts';

export type ServiceKind = NonNullable<InstanceRecord['service']>;

/** How a host's service manager is told of an agent. */
export interface Service {
  add(flags: Flags): void;
  remove(): void;
  start(): void;
  /** Undefined where the agent is stopped as if it had no service. */
  readonly stop?: () => void;
}

/** Undefined where there is no service manager that this user can tell. */
export function serviceKindHere(): ServiceKind | undefined {
  if (process.platform === 'win32') return 'task';
  if (!IS_ROOT) return undefined;
  return process.platform === 'darwin' ? 'launchd' : existsSync('/run/systemd/system') ? 'systemd' : undefined;
}

export function serviceFor(kind: ServiceKind, instance: Instance, user: string): Service {
  const name = `outrider-${user.replace(/[^\w-]/g, '_')}-${tagOf(instance.folder)}`;
  const [unit, job] = [`/etc/systemd/system/${name}.service`, `/Library/LaunchDaemons/${name}.plist`];
  const services: Record<ServiceKind, Service> = {
    systemd: {
      add() {
        writeFileSync(unit, systemdUnit(instance, user), { mode: 0o644 });
        tell('systemctl', 'daemon-reload');
        tell('systemctl', 'enable', name);
      },
      remove() {
        if (existsSync(unit)) tell('systemctl', 'disable', name);
        rmSync(unit, { force: true });
        tell('systemctl', 'daemon-reload');
      },
      start: () => tell('systemctl', 'start', name),
      stop: () => existsSync(unit) && tell('systemctl', 'stop', name),
    },
    launchd: {
      add: () => writeFileSync(job, launchdJob(instance, user, name), { mode: 0o644 }),
      remove: () => rmSync(job, { force: true }),
      start: () => tell('launchctl', 'load', job),
      stop: () => existsSync(job) && tell('launchctl', 'unload', job),
    },
    task: {
      add({ password, domain }) {
        const account = ['/ru', domain ? `${domain}\\${user}` : user, ...(password ? ['/rp', password] : ['/np'])];
        tell(
          'schtasks',
          '/create',
          '/f',
          '/tn',
          name,
          '/sc',
          'onstart',
          ...account,
          '/tr',
          `"${join(instance.home, 'StartUpLwa.cmd')}" -direct`,
        );
      },
      remove: () => spawnSync('schtasks', ['/delete', '/f', '/tn', name]),
      start: () => tell('schtasks', '/run', '/tn', name),
    },
  };
  return services[kind];
}

function tell(program: string, verb: string, ...args: string[]): undefined {
  const { status, stderr, error } = spawnSync(program, [verb, ...args], { encoding: 'utf8' });
  if (status !== 0)
    throw new Failure(
      RC.failed,
      `${program} ${verb} failed: ${error?.message ?? stderr.trim()}`,
      'Run this as an administrator, or install with -service none.',
    );
}
