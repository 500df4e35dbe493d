import { chownSync, mkdirSync, readFileSync } from 'node:fs';
import { ROOT } from './command.js';

export const TEST_USER = { name: 'finbatch', uid: 61_001, groups: ['finbatch', 'ledger', 'payroll'] };

/**
 * A wrapper under which the host has one more user, with two supplementary groups. It lays other files over
 * /etc/passwd and /etc/group in a mount namespace of its own, so the real ones are never touched.
 */
export function withTestUser(site) {
  const { name, uid } = TEST_USER;
  mkdirSync(site.path('home'));
  chownSync(site.path('home'), uid, uid);
  const extend = (file, lines) =>
    site.write(file, `${readFileSync(`/etc/${file}`, 'utf8')}${lines.join('\n')}\n`, { mode: 0o644 });
  const passwd = extend('passwd', [`${name}:x:${uid}:${uid}::${site.path('home')}:/bin/sh`]);
  const group = extend('group', [`${name}:x:${uid}:`, `ledger:x:${uid + 1}:${name}`, `payroll:x:${uid + 2}:${name}`]);
  return [
    'unshare',
    '--mount',
    'sh',
    '-ec',
    'mount --bind "$1" /etc/passwd; mount --bind "$2" /etc/group; shift 2; exec "$@"',
    'sh',
    passwd,
    group,
  ];
}

/** A wrapper that runs the command as `nobody`, who may have no way to the checkout except through a bind mount. */
export function asNobody(site) {
  mkdirSync(site.path('app'));
  const script = `mount --bind "$1" "$2"; app=$2 node=$3; shift 4
    exec setpriv --reuid 65534 --regid 65534 --clear-groups "$node" "$app/dist/cli/outrider.js" "$@"`;
  return ['unshare', '--mount', 'sh', '-ec', script, 'sh', ROOT, site.path('app')];
}
